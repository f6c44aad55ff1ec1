//! The ways in which features can change each other's meaning (Bidarra and Bronsvoort, 2000, table 1).

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(try_from = "String")]
pub enum Interaction {
    Splitting,
    Disconnection,
    BoundaryClearance,
    VolumeClearance,
    Closure,
    Absorption,
    Geometric,
    Transmutation,
    /// A broken boundary condition, which no class can allow.
    Topologic,
}

impl Interaction {
    /// Those that a class can allow or forbid.
    pub const OPTIONAL: [Self; 8] = [
        Self::Splitting,
        Self::Disconnection,
        Self::BoundaryClearance,
        Self::VolumeClearance,
        Self::Closure,
        Self::Absorption,
        Self::Geometric,
        Self::Transmutation,
    ];

    /// Crossing cuts and islands are everyday things, so a class has to ask for these two.
    pub(crate) const ALLOWED_BY_DEFAULT: [Self; 2] = [Self::Splitting, Self::VolumeClearance];

    pub fn name(self) -> &'static str {
        match self {
            Self::Splitting => "splitting",
            Self::Disconnection => "disconnection",
            Self::BoundaryClearance => "boundary_clearance",
            Self::VolumeClearance => "volume_clearance",
            Self::Closure => "closure",
            Self::Absorption => "absorption",
            Self::Geometric => "geometric",
            Self::Transmutation => "transmutation",
            Self::Topologic => "topologic",
        }
    }
}

impl TryFrom<String> for Interaction {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        Self::OPTIONAL.into_iter().find(|interaction| interaction.name() == name).ok_or_else(|| {
            let names = Self::OPTIONAL.map(Self::name).join(", ");
            format!("`{name}` is not an interaction that can be allowed or forbidden; those are {names}")
        })
    }
}
