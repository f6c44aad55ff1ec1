//! Feature visualisation after Bidarra, de Kraker and Bronsvoort (1998), section 9. Internal to `refeature`: no stable
//! interface.
//!
//! A [`Scene`] is a cellular model as triangles, with its owner lists. The page in `page/` draws one with WebGL, and
//! [`Picture`] draws one without a browser.

mod encoding;
mod markup;
pub mod page;
mod palette;
mod picture;
mod scene;

pub use markup::{escaped, number};
pub use picture::{Panel, Picture};
pub use scene::{Feature, Scene, View};
