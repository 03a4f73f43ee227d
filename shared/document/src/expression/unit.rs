//! The units that a number may carry.

use std::f64::consts::PI;

use crate::Units;

/// Powers of length, angle and density.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Dimension {
    pub length: f64,
    pub angle: f64,
    pub density: f64,
}

impl Dimension {
    pub const NONE: Self = Self { length: 0.0, angle: 0.0, density: 0.0 };
    pub const LENGTH: Self = Self { length: 1.0, ..Self::NONE };
    pub const AREA: Self = Self { length: 2.0, ..Self::NONE };
    pub const ANGLE: Self = Self { angle: 1.0, ..Self::NONE };
    pub const DENSITY: Self = Self { density: 1.0, ..Self::NONE };

    /// That of a product with `other` to some power.
    pub fn times(self, other: Self, power: f64) -> Self {
        Self {
            length: self.length + other.length * power,
            angle: self.angle + other.angle * power,
            density: self.density + other.density * power,
        }
    }

    /// As a message names it.
    pub fn name(self) -> &'static str {
        match self {
            Self::NONE => "a plain number",
            Self::LENGTH => "a length",
            Self::AREA => "an area",
            Self::ANGLE => "an angle",
            Self::DENSITY => "a density",
            _ if self.length < 0.0 => "a number divided by a length",
            _ if self.angle < 0.0 => "a number divided by an angle",
            _ => "a product of units",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub dimension: Dimension,
    /// In millimetres, degrees and kg/m³.
    size: f64,
}

const POUND: f64 = 0.453_592_37;
const INCH: f64 = Units::In.millimetres();

/// Beside those that a whole document can be in.
const OTHERS: [(&[&str], Dimension, f64); 11] = [
    (&["um", "µm", "μm", "micron", "microns"], Dimension::LENGTH, 1e-3),
    (&["thou"], Dimension::LENGTH, INCH / 1000.0),
    (&["ft", "foot", "feet"], Dimension::LENGTH, INCH * 12.0),
    (&["deg", "degree", "degrees", "°", "º"], Dimension::ANGLE, 1.0),
    (&["rad", "radian", "radians"], Dimension::ANGLE, 180.0 / PI),
    (&["kg/m3"], Dimension::DENSITY, 1.0),
    (&["kg/dm3", "kg/l"], Dimension::DENSITY, 1e3),
    (&["g/cm3", "g/cc", "g/ml"], Dimension::DENSITY, 1e3),
    (&["g/mm3"], Dimension::DENSITY, 1e6),
    (&["lb/in3"], Dimension::DENSITY, POUND * 1e9 / (INCH * INCH * INCH)),
    (&["lb/ft3"], Dimension::DENSITY, POUND * 1e9 / (INCH * INCH * INCH * 1728.0)),
];

impl Unit {
    /// In any letter case, and with a power as `mm^2`, `mm²` or `mm2`.
    pub fn named(text: &str) -> Option<Self> {
        let name = text.to_lowercase().replace('^', "").replace('²', "2").replace('³', "3");
        if let Some(side) = name.strip_suffix('2').and_then(Units::named) {
            return Some(Self { dimension: Dimension::AREA, size: side.millimetres().powi(2) });
        }
        let length = Units::named(&name).map(|units| Self { dimension: Dimension::LENGTH, size: units.millimetres() });
        let other = OTHERS.iter().find(|(names, ..)| names.contains(&name.as_str()));
        length.or(other.map(|&(_, dimension, size)| Self { dimension, size }))
    }

    /// How many of a document's own units make one of this.
    pub fn size_in(self, units: Units) -> f64 {
        self.size / units.millimetres().powf(self.dimension.length)
    }
}
