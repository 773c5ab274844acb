//! A C library that is loaded when first wanted, so that no build needs it.

/// Declares `Functions`, which has a pointer for each of these functions of a library.
macro_rules! functions {
    ($($name:ident($($parameter:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case, reason = "they are the library's names")]
        struct Functions {
            $($name: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)*
            _library: libloading::Library,
        }

        impl Functions {
            fn load(file: impl AsRef<std::ffi::OsStr>) -> Option<Functions> {
                // SAFETY: loading a database's library runs nothing harmful, each type is that of its
                // header, and the library is kept beside the pointers for good.
                unsafe {
                    let library = libloading::Library::new(file.as_ref()).ok()?;
                    Some(Functions { $($name: *library.get(stringify!($name)).ok()?,)* _library: library })
                }
            }
        }
    };
}

pub(super) use functions;
