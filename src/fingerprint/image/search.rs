//! Rabin-Karp in two dimensions: hash along the rows, then down the columns.
//!
//! For each pixel this keeps the hash of the whole rectangle above it and to its left. Any
//! rectangle's hash follows from those at its four corners, whatever its area. Patches are looked
//! for by their bottom right parts, with sides cut down to powers of two, so many sizes share a pass.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Pixels;
use super::verify::Verifier;
use crate::Effort;
use crate::engine::rolling::{Keys, Polynomial, Window};
use crate::fingerprint::lookup::Lookup;

/// Where a patch's top left corner lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub y: u32,
    pub x: u32,
    pub patch: usize,
}

/// A size of rectangle, and the numbers of those that are looked for, by their hashes.
struct Shape {
    width: usize,
    height: usize,
    across: Window,
    down: Window,
    numbers: Lookup<usize>,
}

/// A rectangle's height and width.
type Sides = (usize, usize);

struct Hasher {
    across: Polynomial,
    down: Polynomial,
    mixer: u64,
}

impl Hasher {
    /// A pixel has 64 bits, and a symbol must be below the modulus.
    fn row(&self, image: &Pixels, from: usize, y: usize) -> impl Iterator<Item = u64> {
        (from..image.width).map(move |x| image.at(x, y).wrapping_mul(self.mixer) >> 4)
    }

    fn bottom_right(&self, image: &Pixels, (height, width): Sides) -> u64 {
        let row = |y| self.across.hash(self.row(image, image.width - width, y));
        self.down.hash((image.height - height..image.height).map(row))
    }

    fn shapes(&self, by_sides: BTreeMap<Sides, Vec<(u64, usize)>>) -> Vec<Shape> {
        let shape = |((height, width), mut numbers): (Sides, Vec<_>)| {
            numbers.sort_unstable();
            numbers.dedup();
            let (across, down) = (self.across.window(width), self.down.window(height));
            Shape { width, height, across, down, numbers: Lookup::new(numbers) }
        };
        by_sides.into_iter().map(shape).collect()
    }
}

pub(crate) struct Searcher {
    hasher: Hasher,
    patches: Vec<Arc<Pixels>>,
    /// Whole patches, with their numbers. By height.
    sizes: Vec<Shape>,
    /// The patches' parts, with the numbers of their `sizes`. By height.
    parts: Vec<Shape>,
}

impl Searcher {
    /// No patch is empty.
    pub fn new(patches: Vec<Arc<Pixels>>, seed: u64) -> Self {
        let mut keys = Keys::new(seed);
        let hasher =
            Hasher { across: keys.polynomial(), down: keys.polynomial(), mixer: keys.odd() };
        let (mut sizes, mut parts) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        for (number, patch) in patches.iter().enumerate() {
            let sides = (patch.height, patch.width);
            sizes.entry(sides).or_default().push((hasher.bottom_right(patch, sides), number));
        }
        for (size, (&(height, width), members)) in sizes.iter().enumerate() {
            let sides = (1 << height.ilog2(), 1 << width.ilog2());
            let part =
                |&(_, number): &(_, usize)| (hasher.bottom_right(&patches[number], sides), size);
            parts.entry(sides).or_default().extend(members.iter().map(part));
        }
        Self { sizes: hasher.shapes(sizes), parts: hasher.shapes(parts), hasher, patches }
    }

    pub fn passes(&self) -> usize {
        self.parts.len()
    }

    /// Calls `found` with every place where a patch occurs.
    pub fn search(&self, image: &Pixels, mut found: impl FnMut(Place)) -> Effort {
        let mut effort = Effort::default();
        let fits = |size: &&Shape| size.width <= image.width && size.height <= image.height;
        let Some(tallest) = self.sizes.iter().rfind(fits) else { return effort };
        let mut verifier = Verifier::new(image);
        let mut corners = Corners::new(image.width, tallest.height);
        let mut band = vec![0; image.width + 1];
        for bottom in 1..=image.height {
            corners.add_row(&self.hasher, image, bottom);
            let mut propose = |size: usize, right: usize| {
                let size = &self.sizes[size];
                let Some((x, y)) =
                    right.checked_sub(size.width).zip(bottom.checked_sub(size.height))
                else {
                    return;
                };
                let band = |x: usize| size.down.between(corners.row(y)[x], corners.row(bottom)[x]);
                for &patch in size.numbers.get(size.across.between(band(x), band(right))) {
                    effort.candidates += 1;
                    if verifier.holds(patch, &self.patches[patch], x, y) {
                        found(Place { y: y as u32, x: x as u32, patch });
                    } else {
                        effort.spurious += 1;
                    }
                }
            };
            for parts in self.parts.chunk_by(|a, b| a.height == b.height) {
                let Shape { height, down, .. } = parts[0];
                if height > bottom.min(tallest.height) {
                    break;
                }
                let edges = corners.row(bottom - height).iter().zip(corners.row(bottom));
                for (hash, (&top, &bottom)) in band.iter_mut().zip(edges) {
                    *hash = down.between(top, bottom);
                }
                parts.iter().for_each(|part| part.each_hit(&band, &mut propose));
            }
        }
        effort
    }
}

impl Shape {
    /// Calls `hit` with a number and a right edge. `band` has the hashes of the rectangles of this
    /// height that start at the image's left edge.
    fn each_hit(&self, band: &[u64], mut hit: impl FnMut(usize, usize)) {
        for (&left, (right, &through)) in band.iter().zip(band.iter().enumerate().skip(self.width))
        {
            for &number in self.numbers.get(self.across.between(left, through)) {
                hit(number, right);
            }
        }
    }
}

/// The hashes of the rectangles that start at the image's top left, in a ring of their last rows.
struct Corners {
    hashes: Vec<u64>,
    stride: usize,
    rows: usize,
}

impl Corners {
    fn new(image_width: usize, tallest: usize) -> Self {
        let (stride, rows) = (image_width + 1, tallest + 1);
        Self { hashes: vec![0; stride * rows], stride, rows }
    }

    fn row(&self, bottom: usize) -> &[u64] {
        &self.hashes[bottom % self.rows * self.stride..][..self.stride]
    }

    fn add_row(&mut self, hasher: &Hasher, image: &Pixels, bottom: usize) {
        let [above, here] = [bottom - 1, bottom].map(|row| row % self.rows * self.stride);
        let mut prefix = 0;
        for (x, symbol) in (1..).zip(hasher.row(image, 0, bottom - 1)) {
            prefix = hasher.across.push(prefix, symbol);
            self.hashes[here + x] = hasher.down.push(self.hashes[above + x], prefix);
        }
    }
}

#[cfg(test)]
mod tests {
    use image::{DynamicImage, GrayImage, Luma};

    use super::*;

    /// Few colours and a short period, so that patches occur often and overlap.
    fn picture(random: &mut fastrand::Rng, most: u32) -> Pixels {
        let (period, noise) = (random.u32(1..4), random.u32(2..60));
        let (width, height) = (random.u32(1..=most), random.u32(1..=most));
        let pixel = |x, y| Luma([u8::from((x + y) % period == 0 || random.u32(..noise) == 0)]);
        DynamicImage::from(GrayImage::from_fn(width, height, pixel)).into()
    }

    #[test]
    fn the_search_and_the_verifier_alone_equal_a_naive_search() {
        let (mut random, mut total) = (fastrand::Rng::with_seed(1), 0);
        for seed in 0..300 {
            let image = picture(&mut random, 24);
            let patches: Vec<_> = (0..6).map(|_| Arc::new(picture(&mut random, 5))).collect();
            let (mut expected, mut verifier) = (Vec::new(), Verifier::new(&image));
            for (patch, pixels) in patches.iter().enumerate() {
                for y in 0..(image.height + 1).saturating_sub(pixels.height) {
                    for x in 0..(image.width + 1).saturating_sub(pixels.width) {
                        let same = (0..pixels.height).all(|dy| {
                            (0..pixels.width)
                                .all(|dx| pixels.at(dx, dy) == image.at(x + dx, y + dy))
                        });
                        assert_eq!(verifier.holds(patch, pixels, x, y), same);
                        expected.extend(same.then_some(Place { y: y as u32, x: x as u32, patch }));
                    }
                }
            }
            let mut found = Vec::new();
            let effort = Searcher::new(patches, seed).search(&image, |place| found.push(place));
            found.sort();
            expected.sort();
            assert_eq!((&found, effort.spurious), (&expected, 0));
            total += found.len();
        }
        assert!(total > 10_000);
    }
}
