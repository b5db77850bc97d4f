//! How loops nest. `None` stands for the whole function, around every loop.

use cranelift_entity::PrimaryMap;

use crate::Loop;

/// The loop around each loop, which has a lower number.
#[derive(Clone, Debug, Default)]
pub struct Nesting(pub(super) PrimaryMap<Loop, Option<Loop>>);

impl Nesting {
    /// The loop around this one.
    pub fn parent(&self, label: Loop) -> Option<Loop> {
        self.0[label]
    }

    /// The innermost loop that is or contains both.
    pub fn common(&self, mut a: Option<Loop>, mut b: Option<Loop>) -> Option<Loop> {
        while a != b {
            (a, b) = (Some(a?.min(b?)), self.parent(a?.max(b?)));
        }
        a
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn encloses(&self, outer: Option<Loop>, inner: Option<Loop>) -> bool {
        self.common(outer, inner) == outer
    }

    /// The loops that control leaves on its way from inside one to inside another, from the inside out.
    pub fn left(&self, from: Option<Loop>, to: Option<Loop>) -> impl Iterator<Item = Loop> {
        let kept = self.common(from, to);
        std::iter::successors(from, |&label| self.parent(label))
            .take_while(move |&label| Some(label) != kept)
    }
}
