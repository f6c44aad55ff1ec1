//! A bore that an edit takes out through the side of the part. A design may say that it is so; a new size seldom means it.

use refeature_cellular::Nature;
use refeature_features::Interaction;
use refeature_geometry::Surface;
use refeature_modelling::{Kind, Operation, Violation};

use crate::state::State;
use crate::{Error, Request, violation};

/// The shares of a refused change that are tried for a hint.
const SHARES: [f64; 4] = [0.7, 0.5, 0.25, 0.1];

impl State {
    /// Whether a feature is a bore, some of whose wall is out in the open, where the view never had material.
    fn is_broken_out(&self, view: &str, name: &str) -> Option<bool> {
        let place = self.outline(view).ok()?.features.iter().position(|it| it.name == name)?;
        let feature = &self.outline(view).ok()?.features[place];
        (feature.nature == Nature::Subtractive && feature.parameter("diameter").is_some()).then_some(())?;
        let overlay = self.overlay(view).ok()?;
        let (model, walls) = (&overlay.model, overlay.model.shape_boundary(*overlay.shapes.get(place)?).into_iter());
        let mut walls = walls.filter(|side| matches!(model.face(side.face).region.surface, Surface::Cylinder { .. }));
        Some(walls.any(|side| model.owner_list(model.cell_of(side.partner()), overlay.view).next().is_none()))
    }

    /// The first feature that some settings name and have broken out.
    fn broken_out(&self, new: &Self, view: &str, settings: &[(String, String)]) -> Option<String> {
        let mut names = settings.iter().filter_map(|(key, _)| Some(key.split_once('.')?.0));
        names
            .find(|name| new.is_broken_out(view, name) == Some(true) && self.is_broken_out(view, name) == Some(false))
            .map(String::from)
    }

    /// The refusal of a request that leads to a `new` state, if it breaks a bore out. `run` tries another request.
    pub fn breakout(
        &self,
        new: &Self,
        view: &str,
        request: &Request,
        run: impl Fn(&Request) -> Option<Self>,
    ) -> Option<(Error, Option<Self>)> {
        let [.., Operation::Set(settings)] = &request.operations[..] else { return None };
        let name = self.broken_out(new, view, settings).filter(|_| !request.hold)?;
        let smaller = |share: f64| {
            let ([(key, value)], 1) = (&settings[..], request.operations.len()) else { return None };
            let old = self
                .outline(view)
                .ok()?
                .features
                .iter()
                .find(|it| it.name == name)?
                .parameter(key.split_once('.')?.1)?;
            let size = ((old + share * (value.parse::<f64>().ok()? - old)) * 10.0).round() / 10.0;
            let operations = vec![Operation::Set(vec![(key.clone(), size.to_string())])];
            let state = run(&Request { operations: operations.clone(), fix: None, ..request.clone() })?;
            (size != old && self.broken_out(&state, view, settings).is_none()).then_some((operations, state))
        };
        let (hint, mended) = SHARES.into_iter().find_map(smaller).unzip();
        let message = format!("{name} would break out through the side of the part; keep it smaller or further in");
        let mut found = Violation::new(Kind::Interaction(Interaction::BoundaryClearance), [name], message);
        found.hints.extend(hint);
        let error = Error::invalid(
            &self.name,
            "refused, since the model would be invalid",
            violation::violations(view, vec![found]),
        );
        Some((error, mended.filter(|_| request.fix == Some(1))))
    }
}
