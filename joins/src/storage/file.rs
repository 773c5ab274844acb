//! The scratch file under a pool. It has no name, so it vanishes however the process ends.

use super::{MemoryPages, PageId, Pages};
use crate::{Error, Result};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::{fmt, fs::File, io};

/// How a page reaches the pool.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IoMode {
    /// From the device, past the operating system's cache.
    Direct,
    /// Through the operating system's cache.
    Buffered,
}

impl fmt::Display for IoMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == IoMode::Direct { "direct I/O" } else { "buffered I/O" })
    }
}

/// A page's worth of memory, aligned as direct I/O needs.
pub(super) struct Aligned {
    memory: Vec<u8>,
    start: usize,
    length: usize,
}

impl Aligned {
    pub fn new(length: usize) -> Aligned {
        const ALIGNMENT: usize = 4096;
        let memory = vec![0; length + ALIGNMENT];
        Aligned { start: memory.as_ptr().align_offset(ALIGNMENT), memory, length }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.memory[self.start..][..self.length]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.memory[self.start..][..self.length]
    }
}

pub(super) struct PageFile {
    file: File,
    folder: PathBuf,
    /// Whether direct I/O was asked for. Pages that are not yet on the device stay in the
    /// system's cache, so they are then written through, even where direct I/O is refused.
    is_synced: bool,
    pub mode: IoMode,
}

impl PageFile {
    pub fn create(folder: &Path, image: &MemoryPages, direct: bool) -> Result<PageFile> {
        let file = tempfile::tempfile_in(folder)
            .map_err(|cause| Error::Storage { folder: folder.into(), cause })?;
        let mut file =
            PageFile { file, folder: folder.into(), is_synced: direct, mode: IoMode::Buffered };
        file.write(PageId(0), &image.bytes)?;
        if direct {
            file.checked(file.file.sync_data())?;
            file.drop_system_cache();
            if file.try_direct(image.page_size()) {
                file.mode = IoMode::Direct;
            }
        }
        Ok(file)
    }

    /// Writes `image` from page `first` on.
    pub fn append(&self, first: PageId, image: &MemoryPages) -> Result<()> {
        const PAGES_AT_A_TIME: usize = 128;
        let page_size = image.page_size();
        let mut buffer = Aligned::new(image.size().min(PAGES_AT_A_TIME * page_size));
        let mut offset = u64::from(first.0) * page_size as u64;
        for pages in image.bytes.chunks(PAGES_AT_A_TIME * page_size) {
            let aligned = &mut buffer.bytes_mut()[..pages.len()];
            aligned.copy_from_slice(pages);
            self.checked(self.file.write_all_at(aligned, offset))?;
            offset += pages.len() as u64;
        }
        if self.is_synced {
            self.checked(self.file.sync_data())?;
        }
        Ok(())
    }

    fn checked(&self, result: io::Result<()>) -> Result<()> {
        result.map_err(|cause| Error::Storage { folder: self.folder.clone(), cause })
    }

    pub fn read(&self, page: PageId, into: &mut [u8]) -> Result<()> {
        self.checked(self.file.read_exact_at(into, u64::from(page.0) * into.len() as u64))
    }

    pub fn write(&self, page: PageId, bytes: &[u8]) -> Result<()> {
        self.checked(self.file.write_all_at(bytes, u64::from(page.0) * bytes.len() as u64))
    }

    #[cfg(target_os = "linux")]
    fn try_direct(&self, page_size: usize) -> bool {
        use rustix::fs::{OFlags, fcntl_setfl, fstatfs};
        // tmpfs accepts the flag and still reads from memory.
        const TMPFS: u32 = 0x0102_1994;
        let on_device =
            fstatfs(&self.file).is_ok_and(|system| system.f_type != TMPFS as rustix::fs::FsWord);
        let works = on_device
            && fcntl_setfl(&self.file, OFlags::DIRECT).is_ok()
            && self.read(PageId(0), Aligned::new(page_size).bytes_mut()).is_ok();
        if !works {
            let _ = fcntl_setfl(&self.file, OFlags::empty());
        }
        works
    }

    #[cfg(not(target_os = "linux"))]
    fn try_direct(&self, _page_size: usize) -> bool {
        false
    }

    /// Advice only: a system may keep the pages.
    pub fn drop_system_cache(&self) {
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(&self.file, 0, None, rustix::fs::Advice::DontNeed);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_names_the_folder_and_the_cause() {
        let file = File::options().write(true).open("/dev/full").unwrap();
        let file =
            PageFile { file, folder: "scratch".into(), is_synced: false, mode: IoMode::Buffered };
        let message = file.write(PageId(0), &[0; 256]).unwrap_err().to_string();
        assert!(message.starts_with("the scratch file in scratch: No space left"), "{message}");
    }
}
