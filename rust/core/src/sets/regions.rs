use super::collection::Sets;
use super::kernels::BLOCK_WORDS;
use super::set::bits_of;
use crate::lists::{Lists, Merger, Regions};
use crate::{Result, Source, Watch, parallel};

/// Memberships that are worth another thread, whose regions must be merged in afterwards.
const THREAD_MEMBERSHIPS: usize = 1 << 18;

impl Sets {
    /// The non-empty regions of `sources` outside the union of `base`. A region's holders are
    /// positions in `sources`.
    pub fn regions(&self, base: &[Source], sources: &[Source], watch: &Watch) -> Result<Regions> {
        let memberships: usize = sources.iter().map(|&source| self.counts()[source] as usize).sum();
        // A tile's lists should fit the cache, but every tile costs a search in every source.
        let width = (self.blocks() * 4 * sources.len() / memberships.max(1)).clamp(2, 256);
        let parts = (memberships / THREAD_MEMBERSHIPS).clamp(1, parallel::threads());
        let bounds = |part: usize| self.blocks() * part / parts;
        let mergers = parallel::map(0..parts, watch, |part| {
            let (mut merger, mut taken) = (Merger::default(), self.cover_of(&(0..0)));
            for first in (bounds(part)..bounds(part + 1)).step_by(width) {
                watch.check()?;
                let tile = first..bounds(part + 1).min(first + width);
                taken.reset(&tile);
                base.iter().for_each(|&source| taken.add(self.view_in(source, &tile)));
                let (first_word, taken) = (first * BLOCK_WORDS, taken.words());
                let memberships = || {
                    sources.iter().zip(0..).flat_map(|(&source, position)| {
                        self.view_in(source, &tile).words().flat_map(move |(at, word)| {
                            let offset = at - first_word;
                            bits_of(word & !taken[offset])
                                .map(move |bit| (offset * 64 + bit, position))
                        })
                    })
                };
                let by_object = Lists::grouped(taken.len() * 64, memberships);
                for (object, holders) in
                    by_object.iter().enumerate().filter(|(_, list)| !list.is_empty())
                {
                    let weight = self.weight_at(first_word + object / 64, object % 64);
                    if weight > 0 {
                        merger.add(holders, weight);
                    }
                }
            }
            Ok(merger)
        })?;
        let mut mergers = mergers.into_iter();
        let mut merged = mergers.next().unwrap_or_default();
        mergers.try_for_each(|later| merged.absorb(later, watch))?;
        Ok(merged.finish())
    }
}
