//! The branches of a conditional, in every language of the pipeline.

use std::sync::Arc;

use crate::Tag;

/// One arm for each constructor of a type, where several constructors may share an arm.
#[derive(Clone, Debug, PartialEq)]
pub struct Cases<T> {
    arms: Vec<T>,
    /// Unless each constructor has the arm at its position.
    routes: Option<Arc<Routes>>,
}

/// Some constructors have the first arms, and all the others share the last.
#[derive(Debug, PartialEq, Eq)]
struct Routes {
    constructors: usize,
    /// In order.
    listed: Vec<Tag>,
}

impl<T> Cases<T> {
    /// An arm for each constructor, in order.
    pub fn each(arms: Vec<T>) -> Self {
        Cases { arms, routes: None }
    }

    /// The two arms of an `if`.
    pub fn if_else(then: T, otherwise: T) -> Self {
        Cases::each(vec![otherwise, then])
    }

    /// Arms for some of the `constructors`, each listed once, and one arm for all the others.
    pub fn with_default(constructors: usize, mut listed: Vec<(Tag, T)>, default: T) -> Self {
        listed.sort_by_key(|(tag, _)| *tag);
        let (listed, mut arms): (Vec<Tag>, Vec<T>) = listed.into_iter().unzip();
        match constructors - arms.len() {
            0 => {}
            1 => arms.insert(listed.iter().enumerate().take_while(|(arm, tag)| tag.index() == *arm).count(), default),
            _ => {
                arms.push(default);
                return Cases { arms, routes: Some(Arc::new(Routes { constructors, listed })) };
            }
        }
        Cases::each(arms)
    }

    /// The number of constructors that are covered.
    pub fn constructors(&self) -> usize {
        self.routes.as_ref().map_or(self.arms.len(), |routes| routes.constructors)
    }

    /// The position of the arm for `tag`.
    #[inline]
    pub fn route(&self, tag: Tag) -> usize {
        self.routes
            .as_ref()
            .map_or(tag.index(), |routes| routes.listed.binary_search(&tag).unwrap_or(routes.listed.len()))
    }

    /// The arm for `tag`.
    #[inline]
    pub fn select(&self, tag: Tag) -> &T {
        &self.arms[self.route(tag)]
    }

    /// The arms.
    pub fn arms(&self) -> &[T] {
        &self.arms
    }

    /// The arms, to change in place.
    pub fn arms_mut(&mut self) -> &mut [T] {
        &mut self.arms
    }

    /// The arms, given up.
    pub fn into_arms(self) -> Vec<T> {
        self.arms
    }

    /// Each arm with its constructor; `None` for the arm that several share, which comes last.
    pub fn labelled(&self) -> impl DoubleEndedIterator<Item = (Option<Tag>, &T)> {
        self.arms.iter().enumerate().map(|(position, arm)| {
            (
                self.routes.as_ref().map_or(Some(Tag(position as u32)), |routes| routes.listed.get(position).copied()),
                arm,
            )
        })
    }

    /// Whether both send each constructor to the arm at the same position.
    pub fn same_shape<U>(&self, other: &Cases<U>) -> bool {
        self.arms.len() == other.arms.len() && self.routes == other.routes
    }

    /// The same shape, with as many other arms.
    pub fn with_arms<U>(&self, arms: Vec<U>) -> Cases<U> {
        Cases { arms, routes: self.routes.clone() }
    }

    /// The same shape, with `f` of each arm.
    pub fn map<'a, U>(&'a self, f: impl FnMut(&'a T) -> U) -> Cases<U> {
        self.with_arms(self.arms.iter().map(f).collect())
    }

    /// The same shape, with `f` of each arm, which it consumes.
    pub fn map_into<U>(self, f: impl FnMut(T) -> U) -> Cases<U> {
        Cases { arms: self.arms.into_iter().map(f).collect(), routes: self.routes }
    }
}
