//! Small build folders, written by hand in each build system's way.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use tempfile::TempDir;

use super::*;
use crate::input::folder;

/// Each file is newer than the one before it. `TOP` in a text stands for the folder.
fn read_folder(files: &[(&str, &str)]) -> (TempDir, Plans) {
    let top = tempfile::tempdir().unwrap();
    for (age, (name, text)) in (1..).zip(files) {
        let path = top.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text.replace("TOP", top.path().to_str().unwrap())).unwrap();

        let file = File::options().write(true).open(&path).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(age))
            .unwrap();
    }

    let records = folder::files(top.path(), is_plan_file).0;
    let plans = read(&records, &folder::files(top.path(), folder::may_hold_symbols).0);
    (top, plans)
}

fn names(top: &TempDir, paths: &HashSet<PathBuf>) -> String {
    let top = nearby(top.path());
    paths
        .iter()
        .map(|path| path.strip_prefix(&top).unwrap().display().to_string())
        .sorted()
        .join(" ")
}

fn commands(plan: &Plan) -> Vec<String> {
    let words = plan.steps.iter().map(|step| step.command.words.join(" ".as_ref()));
    words.map(|words| words.display().to_string()).collect()
}

const NINJA: &str = "rule cc\n  command = cc $in -o $out\nbuild a.o: cc a.c\nbuild app: cc a.o given.o\n";
const NINJA_LOG: &str = "# ninja log v5\n0\t1\t2\ta.o\tf\n0\t1\t2\told.o\tf\n0\t1\t2\tgiven.o\tf\n0\t1\t2\tgone.o\tf\n";

#[test]
fn only_what_ninja_made_and_no_longer_uses_is_left_over() {
    let mut files = vec![("build.ninja", NINJA), (".ninja_log", NINJA_LOG)];
    files.extend(["a.o", "old.o", "given.o", "vendor/libz.a"].map(|name| (name, "")));
    let (top, found) = read_folder(&files);
    assert_eq!(names(&top, &found.plans[0].leftovers), "old.o");

    files.push(("other.ninja", ""));
    assert!(read_folder(&files).1.plans[0].leftovers.is_empty());
}

#[test]
fn each_current_configuration_has_a_plan() {
    let (top, found) = read_folder(&[
        ("build.ninja", "include build-Debug.part\n"),
        (
            "common.ninja",
            "rule run\n  command = x\nbuild build-Debug.ninja build-Release.ninja: run\n",
        ),
        (
            "build-Debug.part",
            "include common.ninja\nbuild CMakeFiles/a.dir/Debug/a.o: run a.c\n",
        ),
        ("build-Debug.ninja", "include build-Debug.part\n"),
        (
            "build-Release.ninja",
            "include common.ninja\nbuild CMakeFiles/a.dir/Release/a.o: run a.c\n",
        ),
        (
            "build-Old.ninja",
            "include common.ninja\nbuild CMakeFiles/a.dir/Old/a.o: run a.c\n",
        ),
        ("CMakeCache.txt", "CMAKE_CACHEFILE_DIR:INTERNAL=TOP\n"),
        ("CMakeFiles/a.dir/Debug/a.o", ""),
        ("CMakeFiles/a.dir/Release/a.o", ""),
        ("CMakeFiles/a.dir/Old/a.o", ""),
    ]);
    assert_eq!(found.plans.len(), 2);
    for plan in &found.plans {
        assert_eq!(names(&top, &plan.leftovers), "CMakeFiles/a.dir/Old/a.o");
        assert!(!plan.was_moved);
    }
}

#[test]
fn parts_trials_and_documents_are_no_builds() {
    let (_, found) = read_folder(&[
        ("a/build.ninja", "subninja part/build.ninja\n"),
        ("a/part/build.ninja", NINJA),
        ("a/CMakeFiles/CMakeTmp/build.ninja", NINJA),
        (
            "docs/build.ninja",
            "rule tex\n  command = pdflatex $in\nbuild a.pdf: tex a.tex\n",
        ),
    ]);
    assert_eq!((found.plans.len(), found.remarks.len()), (1, 0));
    assert!(found.plans[0].folder.ends_with("a"));
}

#[test]
fn a_damaged_build_gives_a_remark_and_spares_its_neighbour() {
    let (_, found) = read_folder(&[("a/build.ninja", NINJA.trim_end()), ("b/build.ninja", NINJA)]);
    assert_eq!((found.plans.len(), found.remarks.len()), (1, 1));
    assert!(found.remarks[0].ends_with("build.ninja: line 4: the file is cut short"));
}

#[test]
fn a_meson_target_that_is_gone_is_left_over() {
    let (top, found) = read_folder(&[
        ("build.ninja", "rule cc\n  command = cc\nbuild app.p/a.o: cc a.c\n"),
        ("meson-private/coredata.dat", ""),
        (
            "meson-info/meson-info.json",
            r#"{"directories": {"build": "TOP/elsewhere"}}"#,
        ),
        ("app.p/a.o", ""),
        ("libold.a.p/b.o", ""),
        ("libold.a", ""),
        ("libvendor.a", ""),
    ]);
    assert_eq!(names(&top, &found.plans[0].leftovers), "libold.a libold.a.p/b.o");
    assert!(found.plans[0].was_moved);
}

#[test]
fn a_moved_makefile_build_has_only_its_current_targets() {
    let clean = |files: [&str; 2]| format!("file(REMOVE_RECURSE\n  \"{}\"\n)\n", files.join("\"\n  \""));
    let (top, found) = read_folder(&[
        (
            "CMakeCache.txt",
            "CMAKE_CACHEFILE_DIR:INTERNAL=TOP/was\nCMAKE_GENERATOR:INTERNAL=Unix Makefiles\n",
        ),
        (
            cmake::TARGET_LIST,
            "TOP/was/sub/CMakeFiles/app.dir\nTOP/was/CMakeFiles/edit_cache.dir\n",
        ),
        ("sub/CMakeFiles/app.dir/build.make", "cmake_link_script link.txt"),
        ("sub/CMakeFiles/app.dir/link.txt", "cc CMakeFiles/app.dir/a.o -o app\n"),
        (
            "sub/CMakeFiles/app.dir/cmake_clean.cmake",
            &clean(["CMakeFiles/app.dir/a.o", "app"]),
        ),
        ("sub/CMakeFiles/app.dir/a.o", ""),
        ("CMakeFiles/old.dir/link.txt", "ar qc libold.a CMakeFiles/old.dir/b.o\n"),
        (
            "CMakeFiles/old.dir/cmake_clean.cmake",
            &clean(["CMakeFiles/old.dir/b.o", "libold.a"]),
        ),
        ("CMakeFiles/old.dir/b.o", ""),
        ("libold.a", ""),
        ("external/CMakeCache.txt", ""),
        ("external/CMakeFiles/z.dir/z.o", ""),
        ("external-make/y.o", ""),
    ]);
    let [plan] = &found.plans[..] else { panic!("{found:?}") };
    assert_eq!(commands(plan), ["cc CMakeFiles/app.dir/a.o -o app"]);
    assert!(plan.was_moved && plan.steps[0].command.folder.ends_with("sub"));
    assert_eq!(names(&top, &plan.products), "sub/CMakeFiles/app.dir/a.o sub/app");
    assert_eq!(names(&top, &plan.leftovers), "CMakeFiles/old.dir/b.o libold.a");
}

/// `made` has each target with its command, in the order in which they ran.
fn read_kernel(made: &[(&str, &str)], more: &[(&str, &str)]) -> (TempDir, Plans) {
    let mut texts = Vec::new();
    for (target, command) in made {
        let path = Path::new(target);
        let record = path.with_file_name(format!(".{}.cmd", path.file_name().unwrap().display()));
        texts.push((target.to_string(), String::new()));
        texts.push((record.display().to_string(), format!("cmd_{target} := {command}\n")));
    }

    let mut files = vec![("include/config/auto.conf", "CONFIG_LD_IS_LLD=y\n")];
    files.extend(texts.iter().map(|(name, text)| (name.as_str(), text.as_str())));
    files.extend(more);
    read_folder(&files)
}

const KERNEL: [(&str, &str); 11] = [
    ("arch/x86/kernel/vmlinux.lds", "gcc -E vmlinux.lds.S"),
    ("fs/a.o", "gcc -c -o fs/a.o fs/a.c"),
    ("fs/built-in.a", "printf \"fs/%s \" a.o | xargs ar cDPrST fs/built-in.a"),
    ("net/a.o", "gcc -c -o net/a.o net/a.c"),
    ("net/old.o", "gcc -c -o net/old.o net/old.c"),
    (
        "net/built-in.a",
        "printf \"net/%s \" a.o | xargs ar cDPrST net/built-in.a",
    ),
    ("lib/a.o", "gcc -c -o lib/a.o lib/a.c"),
    ("lib/lib.a", "ar cDPrsT lib/lib.a lib/a.o"),
    (
        "built-in.a",
        "printf \"./%s \" net/built-in.a | xargs ar cDPrST built-in.a",
    ),
    ("vmlinux.a", "ar cDPrST vmlinux.a ./built-in.a"),
    ("net/new.o", "gcc -c -o net/new.o net/new.c"),
];

#[test]
fn the_kernels_link_is_derived_with_or_without_a_past_success() {
    let inputs = "-T arch/x86/kernel/vmlinux.lds -o vmlinux --whole-archive vmlinux.a --no-whole-archive";
    let (_, found) = read_kernel(&KERNEL, &[]);
    let expected = format!("ld.lld {inputs} --start-group lib/lib.a --end-group");
    assert_eq!(commands(&found.plans[0]).pop(), Some(expected));

    let linked = [
        (
            "vmlinux.o",
            "ld -r -o vmlinux.o --whole-archive vmlinux.a --start-group x.a --end-group",
        ),
        (
            "vmlinux",
            r#"scripts/link-vmlinux.sh "ld" "-m elf_i386" " -z defs"; true"#,
        ),
    ];
    let (_, found) = read_kernel(&[&KERNEL[..], &linked].concat(), &[]);
    let expected = format!("ld -m elf_i386 -z defs {inputs} --start-group x.a --end-group");
    assert_eq!(commands(&found.plans[0]).pop(), Some(expected));
}

#[test]
fn kbuild_drops_what_a_later_archive_leaves_out() {
    let (top, found) = read_kernel(&KERNEL, &[("..config.cmd", "deps_config := Kconfig\n")]);
    assert_eq!(names(&top, &found.plans[0].leftovers), "fs/a.o fs/built-in.a net/old.o");
    assert!(found.remarks.is_empty());
}

#[test]
fn with_a_damaged_record_kbuild_drops_nothing() {
    let (_, found) = read_kernel(&KERNEL, &[(".built-in.a.cmd", "cmd_built")]);
    assert_eq!((found.plans[0].leftovers.len(), found.remarks.len()), (0, 1));
}
