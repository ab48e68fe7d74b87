//! Dictionary encoding of values that are already hashed.

/// Rows whose slots are loaded together, so that their cache misses overlap.
const BATCH: usize = 32;
const EMPTY: u32 = u32::MAX;

/// Numbers distinct `hashes` in order of first appearance. Returns each row's number, and the row
/// where each number first appears. There must be fewer than 2^32 - 1 rows.
pub fn renumber(hashes: &[u64]) -> (Vec<u32>, Vec<u32>) {
    let (mut codes, mut first_rows) = (Vec::with_capacity(hashes.len()), Vec::new());
    let mut slots = vec![(0, EMPTY); 4 * BATCH];
    for batch in hashes.chunks(BATCH) {
        if 2 * (first_rows.len() + BATCH) > slots.len() {
            let larger = vec![(0, EMPTY); 2 * slots.len()];
            for entry in
                std::mem::replace(&mut slots, larger).into_iter().filter(|entry| entry.1 != EMPTY)
            {
                *slot_for(&mut slots, entry.0) = entry;
            }
        }
        std::hint::black_box(batch.iter().fold(0, |any, &hash| any ^ slots[home(&slots, hash)].1));
        for &hash in batch {
            let slot = slot_for(&mut slots, hash);
            if slot.1 == EMPTY {
                *slot = (hash, first_rows.len() as u32);
                first_rows.push(codes.len() as u32);
            }
            codes.push(slot.1);
        }
    }
    (codes, first_rows)
}

fn home(slots: &[(u64, u32)], hash: u64) -> usize {
    (hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - slots.len().ilog2())) as usize
}

/// The slot that holds `hash`, or the empty one where it belongs.
fn slot_for(slots: &mut [(u64, u32)], hash: u64) -> &mut (u64, u32) {
    let mut at = home(slots, hash);
    while slots[at].1 != EMPTY && slots[at].0 != hash {
        at = (at + 1) & (slots.len() - 1);
    }
    &mut slots[at]
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_follow_first_appearance_as_the_table_grows() {
        let hashes: Vec<_> = (0..3000).map(|row| 999 - row % 1000).collect();
        let (codes, first_rows) = super::renumber(&hashes);
        assert!(codes.into_iter().eq((0..3000).map(|row| row % 1000)));
        assert!(first_rows.into_iter().eq(0..1000));
    }
}
