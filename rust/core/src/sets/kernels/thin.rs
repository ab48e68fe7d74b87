//! Tossing a block's worth of biased coins at once.

use super::{BLOCK_WORDS, Block};

/// A xoshiro256++ generator for each word of a block, laid out so that they step as vectors.
/// Drawing from one generator a word at a time was most of the cost of generating a source.
#[derive(Clone)]
pub struct Streams([Block; 4]);

impl Streams {
    pub fn new(mut seed: impl FnMut() -> u64) -> Self {
        Self(std::array::from_fn(|_| Block(std::array::from_fn(|_| seed()))))
    }
}

/// Compares random bits with the chances digit by digit.
#[inline(always)]
pub fn thin(block: &mut Block, digits: &[u64], streams: &mut Streams) -> u64 {
    let (mut kept, [a, b, c, d]) = (Block::EMPTY, &mut streams.0);
    for digit in digits {
        for word in 0..BLOCK_WORDS {
            let [s0, s1, s2, s3] = [a.0[word], b.0[word], c.0[word], d.0[word]];
            let random = s0.wrapping_add(s3).rotate_left(23).wrapping_add(s0);
            a.0[word] = s0 ^ s3 ^ s1;
            b.0[word] = s1 ^ s2 ^ s0;
            c.0[word] = s2 ^ s0 ^ s1 << 17;
            d.0[word] = (s3 ^ s1).rotate_left(45);
            kept.0[word] = kept.0[word] & random | digit & (kept.0[word] | random);
        }
    }
    block.0.iter_mut().zip(kept.0).for_each(|(word, kept)| *word &= kept);
    block.0.iter().map(|word| u64::from(word.count_ones())).sum()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::sets::Kernel;

    #[test]
    fn every_kernel_draws_what_the_library_generator_draws() {
        let mut seeds = Xoshiro256PlusPlus::seed_from_u64(3);
        let start = Streams::new(|| seeds.next_u64());
        for kernel in Kernel::available() {
            let mut block = Block([!0; BLOCK_WORDS]);
            // The chance 0.101 in binary.
            let count = kernel.thin(&mut block, &[!0, 0, !0], &mut start.clone());
            for (word, &kept) in block.0.iter().enumerate() {
                let mut rng = Xoshiro256PlusPlus::from_seed(bytemuck::cast(
                    start.0.map(|state| state.0[word]),
                ));
                assert_eq!(
                    kept,
                    rng.next_u64() & rng.next_u64() | rng.next_u64(),
                    "{}",
                    kernel.name()
                );
            }
            assert_eq!(count, kernel.count_new(&[block], &[Block::EMPTY]));
        }
    }
}
