//! Ranked equations, solved by Newton's method. An equation has no direction: any of its variables can follow.

use refeature_geometry::small;

use crate::Conflict;
use crate::elimination::{Elimination, Row};

/// Linear equations take two steps, and smooth ones about six.
const MAX_STEPS: usize = 60;

/// How far, in the units of the variables, an equation may be from holding and still count as met.
const MET: f64 = small::TOLERANCE;

/// A few units in the last place of a number.
const LAST_DIGITS: f64 = small::ROUNDING / 1000.0;

type Residual<'a> = Box<dyn Fn(&[f64]) -> f64 + 'a>;

/// A function of some of the variables, which should be zero.
pub struct Equation<'a> {
    variables: Vec<usize>,
    residual: Residual<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub values: Vec<f64>,
    pub conflicts: Vec<Conflict>,
    /// The ways in which variables can still change together, each as variables and their rates.
    pub freedoms: Vec<Vec<(usize, f64)>>,
}

impl<'a> Equation<'a> {
    pub fn new(mut variables: Vec<usize>, residual: impl Fn(&[f64]) -> f64 + 'a) -> Self {
        variables.sort_unstable();
        variables.dedup();
        Self { variables, residual: Box::new(residual) }
    }

    /// Holds a variable at a value.
    pub fn stay(variable: usize, value: f64) -> Self {
        Self::new(vec![variable], move |x| x[variable] - value)
    }

    fn gradient(&self, x: &mut [f64], here: f64) -> Row {
        let slope = |&variable: &usize| {
            let (at, step) = (x[variable], small::NEAR * x[variable].abs().max(1.0));
            let [below, above] = [at - step, at + step].map(|moved| {
                x[variable] = moved;
                (self.residual)(x)
            });
            x[variable] = at;
            let slopes = [(above - below) / (2.0 * step), (above - here) / step, (here - below) / step];
            (variable, slopes.into_iter().find(|slope| slope.is_finite()).unwrap_or(0.0))
        };
        self.variables.iter().map(slope).filter(|&(_, slope)| slope != 0.0).collect()
    }
}

/// The equations at one point, as linear ones.
struct Linearised {
    elimination: Elimination,
    /// The independent equations, each with the factor that makes its residual a distance.
    active: Vec<(usize, f64)>,
    /// The others that are not met, each with what it depends on.
    unmet: Vec<(usize, Row)>,
}

impl Linearised {
    fn at(x: &mut [f64], equations: &[Equation], skip: &[usize]) -> Self {
        let mut linear = Self { elimination: Elimination::new(x.len()), active: Vec::new(), unmet: Vec::new() };
        for (index, equation) in equations.iter().enumerate().filter(|(index, _)| !skip.contains(index)) {
            let residual = (equation.residual)(x);
            let row = equation.gradient(x, residual);
            let weight = 1.0 / row.iter().map(|(_, slope)| slope.abs()).reduce(f64::max).unwrap_or(1.0);
            match linear.elimination.add(index, &row, -residual) {
                None => linear.active.push((index, weight)),
                Some(_) if (residual * weight).abs() <= MET => {}
                Some(reduced_by) => linear.unmet.push((index, reduced_by)),
            }
        }
        linear
    }

    fn error(&self, x: &[f64], equations: &[Equation]) -> f64 {
        self.active.iter().map(|&(index, weight)| ((equations[index].residual)(x) * weight).abs()).sum()
    }
}

fn newton(start: &[f64], equations: &[Equation], skip: &[usize]) -> Option<(Vec<f64>, Linearised)> {
    let mut x = start.to_vec();
    for _ in 0..MAX_STEPS {
        let linear = Linearised::at(&mut x, equations, skip);
        let error = linear.error(&x, equations);
        if error <= LAST_DIGITS * x.iter().map(|value| value.abs()).sum::<f64>() {
            return Some((x, linear));
        }
        let step = linear.elimination.solve();
        let moved = |halvings: i32| x.iter().zip(&step).map(|(x, step)| x + step * 0.5f64.powi(halvings)).collect();
        match (0..24).map(moved).find(|moved: &Vec<f64>| linear.error(moved, equations) < error) {
            Some(better) => x = better,
            None => return (error <= MET).then_some((x, linear)),
        }
    }
    None
}

/// Takes off rounding errors, so that 20 comes out as 20, whatever was solved on the way to it.
fn tidy(value: f64) -> f64 {
    let round = (value * 1e6).round() / 1e6;
    let noise = small::ROUNDING * (10.0 + 0.1 * value.abs());
    if (round - value).abs() <= noise { round + 0.0 } else { value }
}

/// Solves equations, strongest first, from the values in `start`.
pub fn solve(mut start: Vec<f64>, equations: &[Equation]) -> Solution {
    // A formula often has no value at zero, and Newton's method needs one to start from.
    for equation in equations {
        if !(equation.residual)(&start).is_finite() {
            equation.variables.iter().for_each(|&variable| start[variable] += f64::from(start[variable] == 0.0));
        }
    }
    let mut impossible: Vec<usize> = Vec::new();
    let (values, linear) = loop {
        if let Some(solved) = newton(&start, equations, &impossible) {
            break solved;
        }
        // The first equation that cannot be met together with those before it. Each round leaves out one more.
        let counts: Vec<usize> = (1..=equations.len()).filter(|count| !impossible.contains(&(count - 1))).collect();
        let solvable = counts.partition_point(|&count| newton(&start, &equations[..count], &impossible).is_some());
        match counts.get(solvable).or(counts.last()) {
            Some(count) => impossible.push(count - 1),
            None => break (start.clone(), Linearised::at(&mut start, equations, &impossible)),
        }
    };
    let sharing = |unmet: usize| {
        let shares = |other: &usize| equations[*other].variables.iter().any(|v| equations[unmet].variables.contains(v));
        Conflict { unmet, with: (0..unmet).filter(shares).collect() }
    };
    let dependent =
        linear.unmet.iter().map(|(unmet, row)| Conflict { unmet: *unmet, with: linear.elimination.blame(row) });
    let mut conflicts: Vec<Conflict> = dependent.chain(impossible.into_iter().map(sharing)).collect();
    conflicts.sort_by_key(|conflict| conflict.unmet);
    Solution { values: values.into_iter().map(tidy).collect(), conflicts, freedoms: linear.elimination.freedoms() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(value: f64) -> Equation<'static> {
        Equation::new(vec![0, 1], move |x| x[0] * x[1] - value)
    }

    #[test]
    fn the_weakest_value_follows() {
        let solution = solve(vec![1.0, 1.0], &[area(100.0), Equation::stay(1, 8.0), Equation::stay(0, 3.0)]);
        assert_eq!(solution.values, [12.5, 8.0]);
        assert_eq!(solution.conflicts, [Conflict { unmet: 2, with: vec![0, 1] }]);
    }

    #[test]
    fn blames_only_what_is_in_the_way() {
        let equal = |a: usize, b: usize| Equation::new(vec![a, b], move |x| x[a] - x[b]);
        let equations = [equal(0, 1), Equation::stay(3, 1.0), equal(1, 2), Equation::stay(0, 5.0), equal(2, 3)];
        assert_eq!(solve(vec![0.0; 4], &equations).conflicts, [Conflict { unmet: 4, with: vec![0, 1, 2, 3] }]);
        let equations = [equal(0, 1), equal(1, 2), Equation::stay(1, 5.0), Equation::stay(2, 6.0)];
        assert_eq!(solve(vec![0.0; 3], &equations).conflicts, [Conflict { unmet: 3, with: vec![1, 2] }]);
    }

    #[test]
    fn a_redundant_equation_is_no_conflict() {
        let solution = solve(vec![1.0, 1.0], &[Equation::stay(0, 4.0), Equation::stay(1, 5.0), area(20.0)]);
        assert!(solution.conflicts.is_empty() && solution.freedoms.is_empty());
    }

    #[test]
    fn names_the_freedom_that_is_left() {
        let solution = solve(vec![0.0; 3], &[Equation::new(vec![0, 1], |x| x[0] + x[1]), Equation::stay(2, 1.0)]);
        let [freedom] = &solution.freedoms[..] else { panic!("{solution:?}") };
        assert!(freedom.len() == 2 && (freedom[0].1 + freedom[1].1).abs() < 1e-9);
    }

    #[test]
    fn an_equation_without_a_solution_is_a_conflict() {
        let solution = solve(vec![3.0], &[Equation::new(vec![0], |x| x[0] * x[0] + 1.0), Equation::stay(0, 2.0)]);
        assert_eq!((solution.values, solution.conflicts), (vec![2.0], vec![Conflict { unmet: 0, with: vec![] }]));
    }
}
