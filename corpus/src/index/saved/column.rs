//! A column of 32-bit numbers, in blocks of 64.
//!
//! A block stores each number less the block's least, in as many bits as the greatest then needs. So
//! a block of width `w` takes `w` words of 8 bytes. After the blocks comes a spare word, and then a
//! table: for each block its least number and its first word, and last the words in all.

use super::file::{Checked, Damage, NewFile, SavedFile, require};
use serde::{Deserialize, Serialize};
use std::{borrow::Cow, ops::Range};

const BLOCK: u32 = 64;

/// Where a column is in the body.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Column {
    blocks: u64,
    table: u64,
    pub length: u32,
}

impl Column {
    pub fn write(file: &mut NewFile, numbers: impl IntoIterator<Item = u32>) -> Column {
        let mut column = Column { blocks: file.offset(), table: 0, length: 0 };
        let mut table: Vec<u32> = Vec::new();
        let mut words = 0;
        let mut numbers = numbers.into_iter().peekable();
        let mut block = Vec::new();
        while numbers.peek().is_some() {
            block.clear();
            block.extend(numbers.by_ref().take(BLOCK as usize));
            column.length += block.len() as u32;
            let least = block.iter().fold(u32::MAX, |least, &number| least.min(number));
            let all_bits = block.iter().fold(0, |bits, number| bits | (number - least));
            let width = u32::BITS - all_bits.leading_zeros();
            table.extend([least, words]);
            words += width;
            block.resize(BLOCK as usize, least);
            pack(block.iter().map(|number| number - least), width, file);
        }
        // A number is read by loading the 8 bytes from its first on.
        file.put(&[0; 8]);
        table.extend([0, words]);
        column.table = file.offset();
        table.iter().for_each(|number| file.put(&number.to_le_bytes()));
        column
    }

    /// Fails if the file is too short for its length, so that the length is safe to allocate for.
    pub fn open(self, file: &SavedFile) -> Checked<Numbers<'_>> {
        let table_bytes = 8 * (u64::from(self.length.div_ceil(BLOCK)) + 1);
        let end = self.table.max(self.blocks).saturating_add(table_bytes);
        require(end <= file.body_length(), "a column lies beyond its end")?;
        Ok(Numbers {
            file,
            column: self,
            block: u32::MAX,
            least: 0,
            width: 0,
            packed: Cow::default(),
        })
    }
}

fn pack(numbers: impl Iterator<Item = u32>, width: u32, file: &mut NewFile) {
    let mut pending = 0u128;
    let mut bits = 0;
    for number in numbers {
        pending |= u128::from(number) << bits;
        bits += width;
        if bits >= 64 {
            file.put(&(pending as u64).to_le_bytes());
            pending >>= 64;
            bits -= 64;
        }
    }
}

/// A column being read. It remembers its last block, so near neighbours are cheap.
pub(super) struct Numbers<'a> {
    file: &'a SavedFile,
    column: Column,
    block: u32,
    least: u32,
    width: u32,
    packed: Cow<'a, [u8]>,
}

impl Numbers<'_> {
    pub fn len(&self) -> u32 {
        self.column.length
    }

    #[inline(always)]
    pub fn get(&mut self, row: u32) -> Checked<u32> {
        require(row < self.column.length, "a number refers to nothing")?;
        if row / BLOCK != self.block {
            self.turn_to(row / BLOCK)?;
        }
        let bit = (row % BLOCK * self.width) as usize;
        let eight = self.packed[bit / 8..].first_chunk().ok_or(Damage("a block is too short"))?;
        let number = u64::from_le_bytes(*eight) >> (bit % 8) & ((1 << self.width) - 1);
        Ok(self.least.wrapping_add(number as u32))
    }

    fn turn_to(&mut self, block: u32) -> Checked<()> {
        let entries = self.file.read(self.column.table + 8 * u64::from(block), 16)?;
        let (entries, _) = entries.as_chunks();
        let [least, first_word, _, end_word] =
            std::array::from_fn(|nth| u32::from_le_bytes(entries[nth]));
        let width = end_word.wrapping_sub(first_word);
        require(width <= u32::BITS, "a block is too wide")?;
        let offset = self.column.blocks + 8 * u64::from(first_word);
        self.packed = self.file.read(offset, 8 * u64::from(width + 1))?;
        self.block = block;
        self.least = least;
        self.width = width;
        Ok(())
    }

    /// From the number at `row` up to the next.
    pub fn range(&mut self, row: u32) -> Checked<Range<u32>> {
        let range = self.get(row)?..self.get(row + 1)?;
        require(range.start <= range.end, "a range ends before it starts")?;
        Ok(range)
    }

    /// The first row from `from` on whose number is above `limit`. The numbers must ascend. It
    /// gallops, so it reads little if that row is near.
    pub fn first_above(&mut self, limit: u32, from: u32) -> Checked<u32> {
        let mut rows = from..self.len();
        let mut stride = 1u32;
        while !rows.is_empty() {
            let row = rows.start + (stride - 1).min((rows.end - rows.start) / 2);
            if self.get(row)? <= limit {
                rows.start = row + 1;
                stride = stride.saturating_mul(2);
            } else {
                rows.end = row;
            }
        }
        Ok(rows.start)
    }
}
