//! A mapped file that may shrink without killing the run.
//!
//! On Unix, reading a mapped page that the file no longer has raises SIGBUS. The handler here puts
//! zeros in its place and notes the loss, which the scan then reports as an error. Windows does not
//! let a mapped file shrink.

use std::fs::File;

use memmap2::Mmap;

pub(crate) struct Mapping {
    /// Dropped first, so that the handler never claims addresses that have been unmapped.
    #[cfg(unix)]
    guard: guard::Guard,
    map: Mmap,
}

impl Mapping {
    /// `None` if the file cannot be mapped, and must be read.
    pub fn new(file: &File) -> Option<Self> {
        // SAFETY: the map is only read, as plain bytes for which any value is valid. Another process
        // that writes to the file changes what is found, as it would with `read`; one that shrinks it
        // is met by the guard.
        let map = unsafe { Mmap::map(file) }.ok()?;
        Some(Self {
            #[cfg(unix)]
            guard: guard::Guard::new(&map)?,
            map,
        })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map
    }
}

#[cfg(not(unix))]
impl Mapping {
    pub fn lost_pages(&self) -> bool {
        false
    }

    pub(super) fn release(&self, _part: &[u8]) {}
}

#[cfg(unix)]
impl Mapping {
    /// Whether zeros were read in place of some of the file.
    pub fn lost_pages(&self) -> bool {
        self.guard.lost_pages()
    }

    pub(super) fn release(&self, part: &[u8]) {
        let offset = part.as_ptr().addr().checked_sub(self.map.as_ptr().addr());
        let Some(offset) = offset.filter(|offset| offset + part.len() <= self.map.len()) else {
            return;
        };
        // SAFETY: the pages are never written, so a later read brings the same bytes back.
        let _ = unsafe {
            self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, offset, part.len())
        };
    }
}

#[cfg(unix)]
mod guard {
    use std::ffi::{c_int, c_void};
    use std::sync::OnceLock;
    use std::sync::atomic::Ordering::SeqCst;
    use std::sync::atomic::{AtomicBool, AtomicUsize};

    /// A mapping's addresses. It is free while `start` is 0, and watched while `end` is not.
    struct Slot {
        start: AtomicUsize,
        end: AtomicUsize,
        lost: AtomicBool,
    }

    static SLOTS: [Slot; 256] = [const {
        Slot { start: AtomicUsize::new(0), end: AtomicUsize::new(0), lost: AtomicBool::new(false) }
    }; _];
    /// The handler that was there before, if ours could be installed.
    static PREVIOUS: OnceLock<Option<libc::sigaction>> = OnceLock::new();

    pub(super) struct Guard(&'static Slot);

    impl Guard {
        pub fn new(mapped: &[u8]) -> Option<Self> {
            PREVIOUS.get_or_init(install).as_ref()?;
            let start = mapped.as_ptr().addr();
            let slot = SLOTS
                .iter()
                .find(|slot| slot.start.compare_exchange(0, start, SeqCst, SeqCst).is_ok())?;
            slot.lost.store(false, SeqCst);
            slot.end.store(start + mapped.len(), SeqCst);
            Some(Self(slot))
        }

        pub fn lost_pages(&self) -> bool {
            self.0.lost.load(SeqCst)
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            self.0.end.store(0, SeqCst);
            self.0.start.store(0, SeqCst);
        }
    }

    fn install() -> Option<libc::sigaction> {
        // SAFETY: all zeros is a valid `sigaction`, and the handler has the form that SA_SIGINFO asks for.
        unsafe {
            let (mut action, mut previous): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
            action.sa_sigaction = on_bus_error as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            (libc::sigaction(libc::SIGBUS, &action, &mut previous) == 0).then_some(previous)
        }
    }

    extern "C" fn on_bus_error(_signal: c_int, info: *mut libc::siginfo_t, _context: *mut c_void) {
        // SAFETY: the system passes a valid `siginfo_t` to a handler installed with SA_SIGINFO.
        let address = unsafe { (*info).si_addr() }.addr();
        for slot in &SLOTS {
            let (start, end) = (slot.start.load(SeqCst), slot.end.load(SeqCst));
            if start != 0 && (start..end).contains(&address) && slot.start.load(SeqCst) == start {
                slot.lost.store(true, SeqCst);
                let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
                // SAFETY: the range is a live mapping of ours, as this thread faulted while borrowing
                // it, and it stays readable. `mmap` is a bare system call, fit for a handler.
                if unsafe {
                    libc::mmap(start as *mut c_void, end - start, libc::PROT_READ, flags, -1, 0)
                } != libc::MAP_FAILED
                {
                    return;
                }
            }
        }
        // The fault is not ours to mend. It happens again on return, and goes to the earlier handler.
        if let Some(Some(previous)) = PREVIOUS.get() {
            // SAFETY: this restores an action that the system gave us.
            unsafe { libc::sigaction(libc::SIGBUS, previous, std::ptr::null_mut()) };
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Write;

    use super::Mapping;

    #[test]
    fn a_file_cut_to_nothing_reads_as_zeros_and_says_so() {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&[7; 1 << 20]).unwrap();
        let mapping = Mapping::new(&file).unwrap();
        assert!(mapping.bytes()[500_000] == 7 && !mapping.lost_pages());
        file.set_len(0).unwrap();
        assert_eq!(std::hint::black_box(mapping.bytes())[900_000], 0);
        assert!(mapping.lost_pages());
    }
}
