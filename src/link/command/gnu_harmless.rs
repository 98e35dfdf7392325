//! The options of GNU-style linkers that cannot change which names resolve. All are without dashes.

use crate::link::linkers::{GnuOptions, Linker};
use crate::model::words::listed;

const FLAGS: &str = "s S x X g n N M t v V q d dc dp EL EB Qy strip-all strip-debug discard-all discard-locals discard-none nmagic omagic no-omagic \
    print-map trace verbose cref demangle no-demangle emit-relocs eh-frame-hdr no-eh-frame-hdr build-id enable-new-dtags disable-new-dtags relax \
    no-relax sort-common warn-once no-warn-search-mismatch no-fatal-warnings print-gc-sections no-print-gc-sections print-memory-usage stats \
    check-sections no-check-sections no-keep-memory reduce-memory-overheads no-dynamic-linker fix-cortex-a8 no-fix-cortex-a8 fix-cortex-a53-835769 \
    fix-cortex-a53-843419 fix-v4bx be8 pic-veneer target1-abs target1-rel no-enum-size-warning no-wchar-size-warning warn-execstack \
    no-warn-execstack warn-rwx-segments no-warn-rwx-segments warn-shared-textrel warn-section-align no-ld-generated-unwind-info \
    error-unresolved-symbols Bno-symbolic no-export-dynamic traditional-format flto flto-partition fno-lto secure-plt no-define-common unique";

const WITH_VALUE: &str = "soname h dynamic-linker I Map hash-style O y trace-symbol plugin-opt Ttext Tdata Tbss Ttext-segment Trodata-segment \
    section-start sort-section compress-debug-sections oformat dependency-file package-metadata spare-dynamic-tags target2 G hash-size \
    orphan-handling fuse-ld audit depaudit auxiliary filter out-implib";

/// GNU ld refuses these.
const NEWER_FLAGS: &str = "threads no-threads color-diagnostics no-color-diagnostics gdb-index no-rosegment rosegment print-icf-sections \
    apply-dynamic-relocs no-call-graph-profile-sort use-android-relr-tags mmap-output-file no-mmap-output-file no-fork no-warn-backrefs time-trace";
const NEWER_WITH_VALUE: &str =
    "icf thread-count error-limit pack-dyn-relocs image-base symbol-ordering-file why-extract mllvm thinlto-* lto-*";

const WINDOWS_FLAGS: &str = "enable-auto-image-base disable-auto-image-base enable-runtime-pseudo-reloc* disable-runtime-pseudo-reloc kill-at \
    add-stdcall-alias dynamicbase disable-dynamicbase nxcompat disable-nxcompat high-entropy-va disable-high-entropy-va large-address-aware tsaware \
    no-seh insert-timestamp no-insert-timestamp enable-reloc-section disable-reloc-section enable-long-section-names exclude-all-symbols";
const WINDOWS_WITH_VALUE: &str =
    "image-base stack heap major-* minor-* file-alignment section-alignment output-def exclude-symbols pdb";

/// Words after `-z`.
pub(super) const KEYWORDS: &str = "now lazy relro norelro origin nodelete nodlopen nodump initfirst interpose global combreloc nocombreloc \
    separate-code noseparate-code separate-loadable-segments max-page-size=* common-page-size=* stack-size=* pack-relative-relocs \
    nopack-relative-relocs ibt ibtplt shstk force-bti pac-plt x86-64-* keep-text-section-prefix nodefaultlib loadfltr rodynamic \
    dynamic-undefined-weak nodynamic-undefined-weak nognustack mark-plt nomark-plt";

pub(super) enum Harmless {
    Flag,
    WithValue,
}

/// None for an option that is modelled or unknown.
pub(super) fn find(name: &str, linker: &Linker, options: &GnuOptions) -> Option<Harmless> {
    let lists = [
        (true, FLAGS, WITH_VALUE),
        (options.has_newer_options, NEWER_FLAGS, NEWER_WITH_VALUE),
        (linker.is_mingw(), WINDOWS_FLAGS, WINDOWS_WITH_VALUE),
    ];
    for (applies, flags, with_value) in lists {
        if applies && listed(flags, name) {
            return Some(Harmless::Flag);
        }
        if applies && listed(with_value, name) {
            return Some(Harmless::WithValue);
        }
    }
    None
}
