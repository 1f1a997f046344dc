//! Counts of values in narrow buckets, kept apart for each segment of a series.
//!
//! The segments let a percentile leave out the warm-up and have an interval. They merge as they
//! fill, so memory does not grow with the series.

/// The leading bits of a float, which sort as the float does.
pub type Key = u32;

/// In a census each doubling has 2 to this power of buckets, so a percentile is good to 3% at worst.
pub const WIDE_BITS: u32 = 5;

/// A sign and an exponent.
const PAGES: usize = 1 << 12;

#[derive(Debug, Clone, Copy)]
struct Bucket {
    /// The count is of the open segment alone.
    count: u64,
    /// The extremes are of the whole series, so that a value that repeats is known exactly.
    min: f64,
    max: f64,
}

const EMPTY: Bucket = Bucket { count: 0, min: f64::INFINITY, max: f64::NEG_INFINITY };

/// The count of each bucket that has samples in one stretch of the series, in order of key.
pub type Segment = Vec<(Key, u64)>;

#[derive(Debug, Clone)]
pub struct Histogram {
    /// Each doubling of the value has 2 to this power of buckets.
    bits: u32,
    /// For each page, its place among the pages in use, or else a place past them all.
    places: Box<[u16; PAGES]>,
    buckets: Vec<Bucket>,
    /// The counts of the closed segments, in wide buckets.
    closed: Vec<u64>,
    touched: Vec<Key>,
    room: u64,
    pub width: u64,
    pub segments: Vec<Segment>,
    most_segments: usize,
}

impl Histogram {
    pub fn new(bits: u32, most_segments: usize) -> Self {
        Self {
            bits,
            places: Box::new([u16::MAX; PAGES]),
            buckets: vec![],
            closed: vec![],
            touched: vec![],
            room: 1,
            width: 1,
            segments: vec![],
            most_segments,
        }
    }

    pub fn extend(&mut self, mut values: &[f64]) {
        while !values.is_empty() {
            let now = &values[..values.len().min(self.room as usize)];
            let counted = self.count(now);
            values = &values[counted..];
            self.room -= counted as u64;
            if counted < now.len() {
                self.add_page(key_of(now[counted], self.bits));
            } else if self.room == 0 {
                self.close();
            }
        }
    }

    pub fn repeat(&mut self, value: f64, mut times: u64) {
        let key = key_of(value, self.bits);
        while times > 0 {
            if self.count(&[value]) == 0 {
                self.add_page(key);
                continue;
            }
            let taken = times.min(self.room);
            let index = self.index(key);
            self.buckets[index].count += taken - 1;
            self.room -= taken;
            times -= taken;
            if self.room == 0 {
                self.close();
            }
        }
    }

    /// Counts values up to the first that needs a new page, and says how many that was.
    fn count(&mut self, values: &[f64]) -> usize {
        let bits = self.bits;
        let places = &*self.places;
        let buckets = &mut self.buckets[..];
        for (done, &value) in values.iter().enumerate() {
            let key = key_of(value, bits);
            let Some(bucket) = buckets.get_mut(index_of(key, bits, places)) else { return done };
            bucket.min = if value < bucket.min { value } else { bucket.min };
            bucket.max = if value > bucket.max { value } else { bucket.max };
            bucket.count += 1;
            if bucket.count == 1 {
                self.touched.push(key);
            }
        }
        values.len()
    }

    fn index(&self, key: Key) -> usize {
        index_of(key, self.bits, &self.places)
    }

    fn add_page(&mut self, key: Key) {
        self.places[(key >> self.bits) as usize] = (self.buckets.len() >> self.bits) as u16;
        self.buckets.resize(self.buckets.len() + (1 << self.bits), EMPTY);
        self.closed.resize(self.closed.len() + (1 << WIDE_BITS), 0);
    }

    #[cold]
    fn close(&mut self) {
        self.segments.push(self.open_segment());
        self.closed = self.totals();
        while let Some(key) = self.touched.pop() {
            let index = self.index(key);
            self.buckets[index].count = 0;
        }
        if self.segments.len() == self.most_segments {
            self.segments = self.segments.chunks(2).map(sum).collect();
            self.width *= 2;
        }
        self.room = self.width;
    }

    fn open_segment(&self) -> Segment {
        let mut counts: Segment =
            self.touched.iter().map(|&key| (key, self.buckets[self.index(key)].count)).collect();
        counts.sort_unstable();
        counts
    }

    /// The counts from segment `first` up to the present. Every look needs them, so nothing is sorted.
    pub fn counts_from(&self, first: usize) -> Segment {
        let mut counts: Vec<_> = self.buckets.iter().map(|bucket| bucket.count).collect();
        for &(key, count) in self.segments[first..].iter().flatten() {
            counts[self.index(key)] += count;
        }
        let pages = (0..PAGES as Key).filter(|&page| self.places[page as usize] != u16::MAX);
        let keys = pages.flat_map(|page| page << self.bits..(page + 1) << self.bits);
        keys.map(|key| (key, counts[self.index(key)])).filter(|&(_, count)| count > 0).collect()
    }

    /// The counts of the whole series in wide buckets, page by page as the pages came into use.
    pub fn totals(&self) -> Vec<u64> {
        let mut totals = self.closed.clone();
        for index in self.touched.iter().map(|&key| self.index(key)) {
            totals[index >> (self.bits - WIDE_BITS)] += self.buckets[index].count;
        }
        totals
    }

    /// The least and the greatest value in each of those buckets.
    pub fn ranges(&self) -> Vec<(f64, f64)> {
        self.buckets.chunks(1 << (self.bits - WIDE_BITS)).map(range_of).collect()
    }

    /// The least and the greatest of all values, or zeros if there are none.
    pub fn extremes(&self) -> (f64, f64) {
        if self.buckets.is_empty() { (0.0, 0.0) } else { range_of(&self.buckets) }
    }

    /// The least and the greatest value that a bucket has had.
    pub fn range(&self, key: Key) -> (f64, f64) {
        let bucket = self.buckets[self.index(key)];
        (bucket.min, bucket.max)
    }
}

fn range_of(buckets: &[Bucket]) -> (f64, f64) {
    let widen =
        |(min, max): (f64, f64), bucket: &Bucket| (min.min(bucket.min), max.max(bucket.max));
    buckets.iter().fold((EMPTY.min, EMPTY.max), widen)
}

fn sum(segments: &[Segment]) -> Segment {
    // The stable sort finds the sorted runs and merges them.
    let mut all = segments.concat();
    all.sort_by_key(|&(key, _)| key);
    all.chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().map(|&(_, count)| count).sum()))
        .collect()
}

/// Keeps the sign, the exponent and `bits` of the fraction. With 6 bits, 1.0 and 1.01 share a
/// bucket, and 1.02 is in the next. Negative values are flipped, so that keys sort as values do.
#[inline(always)]
pub fn key_of(value: f64, bits: u32) -> Key {
    let raw = value.to_bits();
    ((raw ^ ((raw as i64 >> 63) as u64 | 1 << 63)) >> (52 - bits)) as Key
}

#[inline(always)]
fn index_of(key: Key, bits: u32, places: &[u16; PAGES]) -> usize {
    usize::from(places[(key >> bits) as usize % PAGES]) << bits | key as usize & ((1 << bits) - 1)
}
