//! The inner parts that the fuzz targets reach. The module exists only in their build.

pub use crate::codec::{Decoder as Inflater, Ending, Stop, Tuning, bound, encode};
pub use crate::container::Mark;
pub use crate::pipeline::comparison::{Trial, compare};
