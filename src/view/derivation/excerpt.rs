//! Chooses the part of a derivation that is shown: as many whole levels as there is room for.

use super::{Folded, Judgement, Node, Note};
use crate::runtime::{Abort, Cancellation};

/// A derivation of at most this many judgements is shown whole.
const SMALL: usize = 20;
/// Unless a depth is asked for, a larger one loses its evident axioms. If at most this many
/// judgements are left, they are all shown.
const MEDIUM: usize = 40;
/// Of a larger one still, so many are shown. With their legend they take about a screen.
const OVERVIEW: usize = 12;
/// Holds even under `:set steps all`.
const MOST_JUDGEMENTS: usize = 10_000;

/// A whole derivation, whose judgements are numbered in preorder from 0.
pub trait Proof {
    fn judgement_count(&self) -> usize;

    /// The judgement that this one is a premise of.
    fn parent(&self, index: usize) -> Option<usize>;

    /// Whether a judgement is an axiom that tells a reader nothing, such as `∅ ⊩ 2 ↣ 2`.
    fn is_evident(&self, index: usize) -> bool;

    /// Whether a judgement leads to where the derivation fails, so that its premises are shown at any depth.
    fn leads_to_failure(&self, _index: usize) -> bool {
        false
    }

    /// It is asked in the order of reading, so that names can be numbered as they appear.
    fn describe(&mut self, index: usize) -> Judgement;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// As much as can be read at once.
    Usual,
    /// Every judgement down to so many levels below the root.
    Levels(usize),
}

/// The part of a derivation that a reader asks for.
#[derive(Clone, Copy)]
pub struct Selection {
    /// The index of the judgement at the root.
    pub root: usize,
    pub depth: Depth,
    pub most_judgements: usize,
}

pub struct Excerpt {
    pub root: Node,
    pub notes: Vec<Note>,
    pub is_folded: bool,
}

impl Excerpt {
    /// `selection.root` must be one of the proof's judgements.
    pub fn new(
        proof: &mut dyn Proof,
        selection: Selection,
        cancellation: &Cancellation,
    ) -> Result<Excerpt, Abort> {
        let mut sizes = vec![1; proof.judgement_count()];
        for index in (0..sizes.len()).rev() {
            if let Some(parent) = proof.parent(index) {
                sizes[parent] += sizes[index];
            }
        }
        let total = sizes[selection.root];
        let mut telling = (selection.root..selection.root + total).filter(|index| !proof.is_evident(*index));
        let (levels, room) = match selection.depth {
            Depth::Usual if telling.nth(MEDIUM).is_none() => (usize::MAX, MEDIUM),
            Depth::Usual => (usize::MAX, OVERVIEW),
            Depth::Levels(levels) => (levels, MOST_JUDGEMENTS),
        };
        let mut chooser = Chooser {
            proof,
            cancellation,
            is_chosen: vec![false; sizes.len()],
            sizes,
            omits_evident: selection.depth == Depth::Usual && total > SMALL,
            omitted: 0,
            is_out_of_room: false,
            is_folded: false,
        };
        let shown = chooser.choose(selection.root, levels, room.min(selection.most_judgements));
        let root = chooser.node(selection.root)?;

        let mut notes = Vec::new();
        if chooser.omitted > 0 {
            notes.push(Note::AxiomsOmitted(chooser.omitted));
        }
        if chooser.is_folded {
            notes.push(Note::Folded {
                shown,
                total,
                is_at_limit: chooser.is_out_of_room && selection.most_judgements <= room,
            });
        }
        Ok(Excerpt { root, notes, is_folded: chooser.is_folded })
    }
}

struct Chooser<'a> {
    proof: &'a mut dyn Proof,
    cancellation: &'a Cancellation,
    /// Of each judgement with all that is below it.
    sizes: Vec<usize>,
    is_chosen: Vec<bool>,
    omits_evident: bool,
    omitted: usize,
    is_out_of_room: bool,
    is_folded: bool,
}

impl Chooser<'_> {
    fn premises(&self, index: usize) -> Vec<usize> {
        let mut premises = Vec::new();
        let mut next = index + 1;
        while next < index + self.sizes[index] {
            premises.push(next);
            next += self.sizes[next];
        }
        premises
    }

    fn is_omitted(&self, index: usize) -> bool {
        self.omits_evident && self.proof.is_evident(index)
    }

    /// Marks the judgements to show, and gives their number.
    fn choose(&mut self, root: usize, levels: usize, room: usize) -> usize {
        self.is_chosen[root] = true;
        let mut shown = 1;
        let mut level = vec![root];
        let mut is_cut = false;
        for depth in 0.. {
            let mut next = self.below(&level);
            self.is_out_of_room |= !is_cut && depth < levels && shown + next.len() > room;
            // The first level is begun even if it is too wide, as for a record of very many fields.
            is_cut |= depth >= levels || depth > 0 && self.is_out_of_room;
            if is_cut {
                next.retain(|index| self.proof.leads_to_failure(*index));
                next.truncate(MOST_JUDGEMENTS.saturating_sub(shown));
            } else {
                next.truncate(room.saturating_sub(shown));
            }
            if next.is_empty() {
                break;
            }
            for index in &next {
                self.is_chosen[*index] = true;
            }
            shown += next.len();
            level = next;
        }
        shown
    }

    fn below(&self, level: &[usize]) -> Vec<usize> {
        level
            .iter()
            .flat_map(|index| self.premises(*index))
            .filter(|index| !self.is_omitted(*index))
            .collect()
    }

    fn node(&mut self, index: usize) -> Result<Node, Abort> {
        self.cancellation.poll()?;
        let judgement = self.proof.describe(index);
        let (chosen, others): (Vec<usize>, Vec<usize>) =
            self.premises(index).into_iter().partition(|premise| self.is_chosen[*premise]);
        let mut folded = None;
        if others.iter().all(|premise| self.is_omitted(*premise)) {
            self.omitted += others.len();
        } else {
            folded = Some(Folded {
                number: index + 1,
                hidden: others.iter().map(|other| self.sizes[*other]).sum(),
            });
            self.is_folded = true;
        }
        let premises = chosen.into_iter().map(|premise| self.node(premise)).collect::<Result<_, _>>()?;
        Ok(Node { judgement, premises, folded })
    }
}
