//! Puts the pieces of a step in an order in which each slot is filled before it is read.

use std::ops::Range;

use sheen_language::graph::Graph;

use crate::code::{Instruction, Routine, Slot};

/// Some instructions of a step, which skip to none outside them.
pub(super) struct Piece {
    pub code: Range<usize>,
    /// What other pieces may read of it. One that has nothing comes after all the others.
    pub filled: Option<Filled>,
}

pub(super) enum Filled {
    One(Slot),
    Many(Box<[Slot]>),
}

impl Filled {
    fn slots(&self) -> &[Slot] {
        match self {
            Filled::One(slot) => std::slice::from_ref(slot),
            Filled::Many(slots) => slots,
        }
    }
}

/// Sorts the step of `routine`, which is these `pieces`. `None` if they need one another.
pub(super) fn sort(routine: &mut Routine, pieces: Vec<Piece>) -> Option<()> {
    let (mut fillers, mut edges) = (vec![None; routine.slots.len()], Vec::with_capacity(routine.step.len()));
    for (piece, position) in pieces.iter().zip(0u32..) {
        piece.filled.iter().flat_map(Filled::slots).for_each(|slot| fillers[slot.index()] = Some(position));
    }
    for (piece, position) in pieces.iter().zip(0u32..).filter(|(piece, _)| piece.filled.is_some()) {
        let mut needs = |slot: &Slot| edges.extend(fillers[slot.index()].map(|filler| (position, filler)));
        routine.step[piece.code.clone()].iter().for_each(|instruction| for_each_read(instruction, &mut needs));
    }
    let order = Graph::new(pieces.len(), &edges).order()?;
    let ordered = order.iter().map(|&position| &pieces[position]);
    let part = |is_last: bool| ordered.clone().filter(move |it| it.filled.is_none() == is_last);
    let mut sorted = Vec::with_capacity(routine.step.len());
    for piece in [false, true].into_iter().flat_map(part) {
        sorted
            .extend(routine.step[piece.code.clone()].iter_mut().map(|it| std::mem::replace(it, Instruction::Skip(0))));
    }
    routine.step = sorted;
    Some(())
}

fn for_each_read(instruction: &Instruction, f: &mut impl FnMut(&Slot)) {
    use Instruction::*;
    match instruction {
        Copy { from: a, .. } | Unary { a, .. } | Require { slot: a, .. } | Taint { on: a, .. } => f(a),
        SkipIfPresent { on, .. } | Guard { on, .. } | If { on, .. } | Switch { on, .. } => f(on),
        Binary { a, b, .. } => [a, b].into_iter().for_each(f),
        Choose { on, arms, .. } => arms.iter().chain([on]).for_each(f),
        Apply { operands: slots, .. } | Step { args: slots, .. } => slots.iter().for_each(f),
        Clear(_) | Skip(_) | Reset(_) => {}
    }
}
