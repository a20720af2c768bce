//! The branches of a conditional, in every language of the pipeline.

use std::sync::Arc;

use crate::Tag;

/// One arm for each constructor of a type, where several constructors may share an arm.
#[derive(Clone, Debug, PartialEq)]
pub struct Cases<T> {
    arms: Vec<T>,
    /// The arm of each constructor, when that is not simply the arm at its position.
    routes: Option<Arc<[usize]>>,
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
        let mut routes = vec![listed.len(); constructors];
        for (arm, (tag, _)) in listed.iter().enumerate() {
            routes[tag.index()] = arm;
        }
        let mut arms: Vec<T> = listed.into_iter().map(|(_, arm)| arm).collect();
        match constructors - arms.len() {
            0 => {}
            1 => arms.insert(routes.iter().position(|&arm| arm == arms.len()).unwrap_or(0), default),
            _ => return Cases { arms: arms.into_iter().chain([default]).collect(), routes: Some(routes.into()) },
        }
        Cases::each(arms)
    }

    /// The number of constructors that are covered.
    pub fn constructors(&self) -> usize {
        self.routes.as_ref().map_or(self.arms.len(), |routes| routes.len())
    }

    /// The position of the arm for `tag`.
    #[inline]
    #[doc(hidden)]
    pub fn route(&self, tag: Tag) -> usize {
        self.routes.as_ref().map_or(tag.index(), |routes| routes[tag.index()])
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
    #[doc(hidden)]
    pub fn into_arms(self) -> Vec<T> {
        self.arms
    }

    /// Each arm with its constructor; `None` for the arm that several share, which comes last.
    pub fn labelled(&self) -> impl DoubleEndedIterator<Item = (Option<Tag>, &T)> {
        self.arms.iter().enumerate().map(|(position, arm)| {
            let tag = match &self.routes {
                None => Some(position),
                Some(_) if position + 1 == self.arms.len() => None,
                Some(routes) => routes.iter().position(|&route| route == position),
            };
            (tag.map(|tag| Tag(tag as u32)), arm)
        })
    }

    /// Whether both send each constructor to the arm at the same position.
    #[doc(hidden)]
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
