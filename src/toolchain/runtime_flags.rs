//! Flags that bring a runtime into a link, and the names by which their absence shows.

use crate::model::Name;

/// A flag of the compiler driver that adds a runtime to a link. It may stand after the objects.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct RuntimeFlag {
    pub flag: &'static str,
    /// What it brings into the link.
    pub runtime: &'static str,
    /// The only compiler that has this runtime, where the others' flag of the same name brings another.
    pub compiler: Option<&'static str>,
    /// How the runtime's names start.
    prefixes: &'static [&'static str],
}

impl RuntimeFlag {
    const fn new(flag: &'static str, runtime: &'static str, prefixes: &'static [&'static str]) -> Self {
        Self {
            flag,
            runtime,
            compiler: None,
            prefixes,
        }
    }

    const fn only_in(self, compiler: &'static str) -> Self {
        Self {
            compiler: Some(compiler),
            ..self
        }
    }

    /// The flag whose runtime has this name.
    pub fn for_name(name: Name) -> Option<&'static Self> {
        RUNTIMES.iter().find(|runtime| runtime.supplies(name))
    }

    pub fn is_sanitizer(&self) -> bool {
        self.flag.starts_with("-fsanitize=")
    }

    pub fn supplies(&self, name: Name) -> bool {
        let mut prefixes = self.prefixes.iter();
        prefixes.any(|prefix| name.bare.starts_with(prefix.as_bytes()))
    }
}

/// A sanitizer's library alone does not do: after `gcc main.o -lz -lasan` the program refuses to start,
/// because the runtime must be the first library that is loaded. The flag sees to that.
#[rustfmt::skip]
static RUNTIMES: &[RuntimeFlag] = &[
    RuntimeFlag::new("-fsanitize=address", "AddressSanitizer's runtime", &["__asan_"]),
    RuntimeFlag::new("-fsanitize=hwaddress", "HWAddressSanitizer's runtime", &["__hwasan_"]),
    RuntimeFlag::new("-fsanitize=thread", "ThreadSanitizer's runtime", &["__tsan_"]),
    RuntimeFlag::new("-fsanitize=memory", "MemorySanitizer's runtime", &["__msan_"]).only_in("Clang"),
    RuntimeFlag::new("-fsanitize=undefined", "UndefinedBehaviorSanitizer's runtime", &["__ubsan_"]),
    RuntimeFlag::new("--coverage", "GCC's coverage runtime", &["__gcov_"]).only_in("GCC"),
    RuntimeFlag::new("--coverage", "Clang's coverage runtime", &["llvm_gcda_", "llvm_gcov_"]).only_in("Clang"),
    RuntimeFlag::new("-fprofile-instr-generate", "Clang's profiling runtime", &["__llvm_profile_"]).only_in("Clang"),
    RuntimeFlag::new("-fopenmp", "the OpenMP runtime", &["GOMP_", "omp_get_", "omp_set_", "omp_in_", "omp_init_", "omp_destroy_", "omp_unset_"]),
    RuntimeFlag::new("-fopenmp", "Clang's OpenMP runtime", &["__kmpc_"]).only_in("Clang"),
    RuntimeFlag::new("-lgfortran", "GNU Fortran's runtime", &["_gfortran_"]),
];

/// MinGW's start-up code calls `main`, and its fallback `main` calls `WinMain`. With this flag they call
/// `wmain` and `wWinMain`.
pub(crate) static UNICODE_FLAG: RuntimeFlag =
    RuntimeFlag::new("-municode", "the start-up code for wide arguments", &[]);
