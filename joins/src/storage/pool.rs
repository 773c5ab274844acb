//! A buffer pool with LRU replacement.
//!
//! A frame is a `RefCell` and a page guard is a borrow of it, so a page is pinned exactly as long
//! as something can read it.

use super::file::{Aligned, PageFile};
use super::{Fixed, IoMode, MemoryPages, PageId, Pages};
use crate::cursor::Entry;
use crate::{Error, Result};
use std::cell::{Ref, RefCell};
use std::{ops::RangeInclusive, path::PathBuf};

const ABSENT: u32 = u32::MAX;

/// The shape of a pool. The default is Chien et al.'s: 80 frames of 8 KiB.
#[derive(Debug, Clone)]
pub struct PoolSettings {
    /// The bytes in a page.
    pub page_size: usize,
    /// The bytes in an element's record, with its attributes.
    pub record_bytes: usize,
    /// The pages held at a time.
    pub frames: usize,
    /// Whether to read past the operating system's cache, where the file system allows it.
    pub direct: bool,
    /// Where the scratch file goes.
    pub folder: PathBuf,
    /// A folder in which to keep trees that are slow to build, for other runs on the same list.
    pub image_folder: Option<PathBuf>,
}

impl PoolSettings {
    /// The frames that a pool may have. Two cursors on the two-level index pin up to six pages
    /// between them, and even an unused frame takes some 70 bytes.
    const FRAMES: RangeInclusive<usize> = 8..=1 << 20;

    /// Fails, with the rule, unless a pool may have this many `frames`.
    pub fn check_frames(frames: usize) -> std::result::Result<(), String> {
        let (least, most) = Self::FRAMES.into_inner();
        Self::FRAMES
            .contains(&frames)
            .then_some(())
            .ok_or(format!("a pool has {least} to {most} frames, not {frames}"))
    }
}

impl Default for PoolSettings {
    fn default() -> PoolSettings {
        PoolSettings {
            page_size: 8192,
            record_bytes: Entry::BYTES,
            frames: 80,
            direct: false,
            folder: std::env::temp_dir(),
            image_folder: None,
        }
    }
}

/// What a pool has done since its counts were last taken.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Requests for a page, found in the pool or not.
    pub accesses: u64,
    /// Reads of the page right after the one read before.
    pub sequential_reads: u64,
    /// All other reads.
    pub random_reads: u64,
    /// Pages written back.
    pub writes: u64,
}

impl Traffic {
    /// All reads from the file.
    pub fn reads(&self) -> u64 {
        self.sequential_reads + self.random_reads
    }
}

/// A frame's page and its place in the ring of recency.
#[derive(Clone, Copy)]
struct Slot {
    page: PageId,
    dirty: bool,
    older: usize,
    newer: usize,
}

impl Slot {
    fn clear(&mut self) {
        self.page = PageId::NONE;
        self.dirty = false;
    }
}

/// An end of the ring of recency.
#[derive(Clone, Copy)]
enum End {
    Oldest,
    Newest,
}

struct State {
    frame_of: Vec<u32>,
    /// One for each frame, then the ring's head: its `newer` is the oldest frame.
    slots: Vec<Slot>,
    last_read: Option<PageId>,
    traffic: Traffic,
}

impl State {
    /// Takes `frame` out of the ring, and puts it back at one `end`.
    fn move_to(&mut self, frame: usize, end: End) {
        let Slot { older, newer, .. } = self.slots[frame];
        self.link(older, newer);
        let head = self.slots.len() - 1;
        let (older, newer) = match end {
            End::Newest => (self.slots[head].older, head),
            End::Oldest => (head, self.slots[head].newer),
        };
        self.link(older, frame);
        self.link(frame, newer);
    }

    fn link(&mut self, older: usize, newer: usize) {
        self.slots[older].newer = newer;
        self.slots[newer].older = older;
    }
}

/// A file of pages, read through a fixed number of frames.
pub struct Pool {
    file: PageFile,
    page_size: usize,
    /// A frame gets its memory when it is first used.
    frames: Vec<RefCell<Option<Aligned>>>,
    state: RefCell<State>,
}

impl Pool {
    /// Writes `image` to a scratch file, and opens an empty pool on it.
    pub fn new(image: MemoryPages, settings: &PoolSettings) -> Result<Pool> {
        PoolSettings::check_frames(settings.frames).map_err(Error::Setting)?;
        let ring = settings.frames + 1;
        let slot = |i: usize| Slot {
            page: PageId::NONE,
            dirty: false,
            older: (i + ring - 1) % ring,
            newer: (i + 1) % ring,
        };
        Ok(Pool {
            file: PageFile::create(&settings.folder, &image, settings.direct)?,
            page_size: image.page_size(),
            frames: (0..settings.frames).map(|_| RefCell::new(None)).collect(),
            state: RefCell::new(State {
                frame_of: vec![ABSENT; image.page_count() as usize],
                slots: (0..ring).map(slot).collect(),
                last_read: None,
                traffic: Traffic::default(),
            }),
        })
    }

    /// Adds the pages of `image` after the last one, on disk.
    pub(crate) fn append_to_file(&self, image: &MemoryPages) -> Result<()> {
        self.file.append(PageId(self.page_count()), image)?;
        self.state.borrow_mut().frame_of.resize(image.page_count() as usize, ABSENT);
        Ok(())
    }

    /// Adds the pages of `image` after the last one, as a database adds a temporary table: they
    /// reach the disk only if they are evicted.
    pub(crate) fn append_to_frames(&self, image: &MemoryPages) -> Result<()> {
        for bytes in image.bytes.chunks(self.page_size) {
            let page = PageId(self.page_count());
            self.state.borrow_mut().frame_of.push(ABSENT);
            let frame = self.frame_for(page, true)?;
            if let Some(memory) = &mut *self.frames[frame].borrow_mut() {
                memory.bytes_mut().copy_from_slice(bytes);
            }
        }
        Ok(())
    }

    /// Forgets all but the first `count` pages, without writing any back.
    pub(crate) fn truncate(&self, count: u32) {
        let state = &mut *self.state.borrow_mut();
        for frame in state.frame_of.split_off(count as usize) {
            if frame != ABSENT {
                state.slots[frame as usize].clear();
                state.move_to(frame as usize, End::Oldest);
            }
        }
    }

    /// How pages reach the pool.
    pub fn io_mode(&self) -> IoMode {
        self.file.mode
    }

    /// The counts since the last call.
    pub fn take_traffic(&self) -> Traffic {
        let state = &mut *self.state.borrow_mut();
        state.last_read = None;
        std::mem::take(&mut state.traffic)
    }

    /// Writes back every page that has changed, and keeps it in the pool.
    pub fn flush(&self) -> Result<()> {
        let state = &mut *self.state.borrow_mut();
        (0..self.frames.len()).try_for_each(|frame| self.write_back(state, frame))
    }

    /// Empties the pool, and asks the system to forget the file, for a cold run.
    pub fn make_cold(&self) -> Result<()> {
        let state = &mut *self.state.borrow_mut();
        for frame in 0..self.frames.len() {
            if state.slots[frame].page != PageId::NONE {
                self.evict(state, frame)?;
                // Runs reuse the frames that already have memory.
                state.move_to(frame, End::Oldest);
            }
        }
        self.file.drop_system_cache();
        Ok(())
    }

    fn write_back(&self, state: &mut State, frame: usize) -> Result<()> {
        let Slot { page, dirty, .. } = state.slots[frame];
        if let (true, Some(memory)) = (dirty, &*self.frames[frame].borrow()) {
            self.file.write(page, memory.bytes())?;
            state.traffic.writes += 1;
            state.slots[frame].dirty = false;
        }
        Ok(())
    }

    fn evict(&self, state: &mut State, frame: usize) -> Result<()> {
        self.write_back(state, frame)?;
        let page = state.slots[frame].page;
        if page != PageId::NONE {
            state.frame_of[page.0 as usize] = ABSENT;
        }
        state.slots[frame].clear();
        Ok(())
    }

    #[inline]
    fn frame_for(&self, page: PageId, is_new: bool) -> Result<usize> {
        let state = &mut *self.state.borrow_mut();
        state.traffic.accesses += 1;
        let frame = match state.frame_of[page.0 as usize] {
            ABSENT => self.load(state, page, is_new)?,
            frame => frame as usize,
        };
        state.move_to(frame, End::Newest);
        Ok(frame)
    }

    fn load(&self, state: &mut State, page: PageId, is_new: bool) -> Result<usize> {
        let head = self.frames.len();
        let mut frame = state.slots[head].newer;
        while frame != head && self.frames[frame].try_borrow_mut().is_err() {
            frame = state.slots[frame].newer;
        }
        if frame == head {
            return Err(Error::Setting(format!(
                "all {head} frames of the pool are pinned; give it more"
            )));
        }
        self.evict(state, frame)?;
        let mut memory = self.frames[frame].borrow_mut();
        let bytes = memory.get_or_insert_with(|| Aligned::new(self.page_size)).bytes_mut();
        if is_new {
            bytes.fill(0);
        } else {
            self.file.read(page, bytes)?;
            match state.last_read.replace(page) {
                Some(last) if last.0 + 1 == page.0 => state.traffic.sequential_reads += 1,
                _ => state.traffic.random_reads += 1,
            }
        }
        state.frame_of[page.0 as usize] = frame as u32;
        (state.slots[frame].page, state.slots[frame].dirty) = (page, is_new);
        Ok(frame)
    }
}

impl Pages for Pool {
    type Guard<'a> = Ref<'a, [u8]>;

    fn page_size(&self) -> usize {
        self.page_size
    }

    fn page_count(&self) -> u32 {
        self.state.borrow().frame_of.len() as u32
    }

    #[inline]
    fn read(&self, page: PageId) -> Result<Ref<'_, [u8]>> {
        let frame = self.frame_for(page, false)?;
        Ok(Ref::map(self.frames[frame].borrow(), |memory| {
            memory.as_ref().map_or(&[][..], Aligned::bytes)
        }))
    }

    fn write(&mut self, page: PageId) -> Result<&mut [u8]> {
        let frame = self.frame_for(page, false)?;
        self.state.get_mut().slots[frame].dirty = true;
        Ok(self.frames[frame].get_mut().as_mut().map_or(&mut [], Aligned::bytes_mut))
    }

    fn allocate(&mut self) -> Result<PageId> {
        let page = PageId(self.page_count());
        self.state.get_mut().frame_of.push(ABSENT);
        self.frame_for(page, true).map(|_| page)
    }
}
