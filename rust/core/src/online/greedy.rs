//! Greedy+Max on measured gains, evaluated lazily.

use std::cmp::{Ordering, Reverse};
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::sync::Arc;

use super::{Policy, State};
use crate::exact::Instance;
use crate::query::compare_ratios;
use crate::sets::{Cover, Sets};
use crate::{Cost, Knowledge, Measured, Result, Size, Source, Watch};

/// Takes the best gain for its cost again and again, also trying each prefix with the largest
/// affordable gain added. That reaches at least half the optimum when no source is down.
pub struct Greedy(pub Arc<Measured>);

impl Policy for Greedy {
    fn plan(&self, state: &State, watch: &Watch) -> Result<Vec<Source>> {
        let items = state.priced_candidates(self.0.sizes());
        plan(self.0.sets(), state.answered(), &items, state.remaining(), watch)
    }
}

/// What [`Greedy`] takes when every source answers: it plans again with whatever a plan leaves.
pub(crate) fn greedy_selection(
    sets: &Sets,
    instance: &Instance,
    watch: &Watch,
) -> Result<Vec<Source>> {
    let Instance { base: mut taken, mut items, mut budget } = instance.clone();
    loop {
        let next = plan(sets, &taken, &items, budget, watch)?;
        if next.is_empty() {
            return Ok(taken.split_off(instance.base.len()));
        }
        budget -= priced(&items, &next).iter().map(|(_, cost)| cost).sum::<Cost>();
        items.retain(|(_, cost)| *cost <= budget);
        taken.extend(next);
    }
}

fn plan(
    sets: &Sets,
    base: &[Source],
    items: &[(Source, Cost)],
    budget: Cost,
    watch: &Watch,
) -> Result<Vec<Source>> {
    if items.is_empty() {
        return Ok(Vec::new());
    }
    let chosen = greedy_plus_max(sets, base, items, budget, watch)?;
    largest_gain_first(sets, base, &priced(items, &chosen), watch)
}

/// The items of `sources`. `items` are in catalog order.
pub(crate) fn priced(items: &[(Source, Cost)], sources: &[Source]) -> Vec<(Source, Cost)> {
    let position = |source: &Source| items.binary_search_by_key(source, |item| item.0).ok();
    sources.iter().filter_map(position).map(|position| items[position]).collect()
}

/// Chooses `(source, cost)` items to add to `base` within `budget`.
pub(crate) fn greedy_plus_max(
    sets: &Sets,
    base: &[Source],
    items: &[(Source, Cost)],
    mut budget: Cost,
    watch: &Watch,
) -> Result<Vec<Source>> {
    let mut gains = Gains::new(sets, base, items, watch);
    let mut by_ratio: BinaryHeap<ByRatio> = gains.queue(0..items.len());
    let mut cheapest_first: Vec<_> = (0..items.len()).collect();
    cheapest_first.sort_unstable_by_key(|&item| items[item].1);
    let (mut prefix, mut covered) = (Vec::new(), 0);
    let mut best = (0, 0, None);
    while let Some(next) = gains.best(&mut by_ratio, budget, 0)? {
        // An item that still fits after `next` does no worse added to that longer prefix, so only
        // those that are about to be priced out need trying here.
        let staying = cheapest_first.partition_point(|&item| items[item].1 <= budget - next.cost);
        let mut leaving: BinaryHeap<ByGain> = gains.queue(cheapest_first.drain(staying..));
        if covered + next.gain > best.0 {
            best = (covered + next.gain, prefix.len(), Some(next.source));
        }
        if let Some(largest) = gains.best(&mut leaving, budget, best.0 - covered)? {
            best = (covered + largest.gain, prefix.len(), Some(largest.source));
        }
        prefix.push(gains.take(next));
        covered += next.gain;
        budget -= next.cost;
    }
    let (_, length, last) = best;
    prefix.truncate(length);
    prefix.extend(last);
    Ok(prefix)
}

/// Orders `items` so that each adds the most to those before it, dropping any that add nothing.
pub(super) fn largest_gain_first(
    sets: &Sets,
    base: &[Source],
    items: &[(Source, Cost)],
    watch: &Watch,
) -> Result<Vec<Source>> {
    let mut gains = Gains::new(sets, base, items, watch);
    let mut by_gain: BinaryHeap<ByGain> = gains.queue(0..items.len());
    let mut order = Vec::new();
    while let Some(next) = gains.best(&mut by_gain, Cost::MAX, 0)? {
        order.push(gains.take(next));
    }
    Ok(order)
}

/// An item, with its gain when it was last counted. Gains only fall, so that is an upper bound.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Offer {
    gain: Size,
    cost: Cost,
    item: usize,
    source: Source,
}

/// An offer ranked by its ratio if `RATIO`, then by gain, lower cost and catalog order.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Ranked<const RATIO: bool>(Offer);
type ByRatio = Ranked<true>;
type ByGain = Ranked<false>;

impl<const RATIO: bool> Ord for Ranked<RATIO> {
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.0, other.0);
        let ratios = if RATIO {
            compare_ratios((a.gain, a.cost), (b.gain, b.cost))
        } else {
            Ordering::Equal
        };
        let key = |offer: Offer| (offer.gain, Reverse(offer.cost), Reverse(offer.source));
        ratios.then_with(|| key(a).cmp(&key(b)))
    }
}

impl<const RATIO: bool> PartialOrd for Ranked<RATIO> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The items' gains over a growing union, recounted only when one could be the best.
struct Gains<'a> {
    sets: &'a Sets,
    items: &'a [(Source, Cost)],
    cheapest: Cost,
    cover: Cover<'a>,
    /// How many sources the cover holds.
    taken: usize,
    /// Each item's gain, and `taken` when it was counted.
    counted: Vec<(Size, usize)>,
    watch: &'a Watch,
}

impl<'a> Gains<'a> {
    fn new(sets: &'a Sets, base: &[Source], items: &'a [(Source, Cost)], watch: &'a Watch) -> Self {
        let mut cover = sets.empty_cover();
        base.iter().for_each(|&source| cover.add(sets.view(source)));
        let counted = items.iter().map(|&(source, _)| (sets.sizes()[source], 0)).collect();
        let cheapest = items.iter().map(|(_, cost)| *cost).min().unwrap_or(0);
        Self { sets, items, cheapest, cover, taken: base.len(), counted, watch }
    }

    fn queue<const RATIO: bool>(
        &self,
        items: impl Iterator<Item = usize>,
    ) -> BinaryHeap<Ranked<RATIO>> {
        let offer = |item: usize| {
            let (source, cost) = self.items[item];
            Ranked(Offer { gain: self.counted[item].0, cost, item, source })
        };
        items.map(offer).collect()
    }

    /// The queue's best offer within `budget`, unless its gain is at most `floor`.
    fn best<const RATIO: bool>(
        &mut self,
        queue: &mut BinaryHeap<Ranked<RATIO>>,
        budget: Cost,
        floor: Size,
    ) -> Result<Option<Offer>> {
        if budget < self.cheapest {
            return Ok(None);
        }
        while let Some(mut top) = queue.peek_mut() {
            let offer = top.0;
            let (gain, counted_at) = self.counted[offer.item];
            if offer.cost > budget || gain == 0 {
                PeekMut::pop(top);
            } else if gain < offer.gain {
                top.0.gain = gain;
            } else if gain <= floor {
                break;
            } else if counted_at == self.taken {
                return Ok(Some(offer));
            } else {
                self.watch.check()?;
                self.counted[offer.item] =
                    (self.cover.gain(self.sets.view(offer.source)), self.taken);
            }
        }
        Ok(None)
    }

    fn take(&mut self, offer: Offer) -> Source {
        self.cover.add(self.sets.view(offer.source));
        self.taken += 1;
        self.counted[offer.item].0 = 0;
        offer.source
    }
}
