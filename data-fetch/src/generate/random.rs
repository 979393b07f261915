//! Random numbers that are the same on every platform: ChaCha for bits, and `libm` in place of the system's `log`.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

/// The independent streams of one set and seed.
pub(super) struct Streams {
    key: [u8; 32],
}

impl Streams {
    pub fn new(name: &str, seed: u64) -> Self {
        Self { key: Sha256::new().chain_update(name).chain_update(seed.to_le_bytes()).finalize().into() }
    }

    pub fn row(&self, row: usize) -> Stream {
        self.stream(row as u64)
    }

    /// A stream for something that all rows share.
    pub fn shared(&self, number: usize) -> Stream {
        self.stream(u64::MAX - number as u64)
    }

    fn stream(&self, number: u64) -> Stream {
        let mut bits = ChaCha8Rng::from_seed(self.key);
        bits.set_stream(number);
        Stream { bits, spare: None }
    }
}

pub(super) struct Stream {
    bits: ChaCha8Rng,
    spare: Option<f64>,
}

impl Stream {
    /// Uniform on [0, 1).
    pub fn uniform(&mut self) -> f64 {
        (self.bits.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Standard normal, by Marsaglia's polar method, which gives two at a time.
    pub fn normal(&mut self) -> f64 {
        if let Some(spare) = self.spare.take() {
            return spare;
        }
        let (first, second) = polar(|| self.uniform());
        self.spare = Some(second);
        first
    }
}

/// Two standard normal numbers from a stream of uniform ones.
pub(super) fn polar(mut uniform: impl FnMut() -> f64) -> (f64, f64) {
    loop {
        let (x, y) = (2.0 * uniform() - 1.0, 2.0 * uniform() - 1.0);
        let square = x * x + y * y;
        if 0.0 < square && square < 1.0 {
            let scale = (-2.0 * libm::log(square) / square).sqrt();
            return (x * scale, y * scale);
        }
    }
}
