use std::path::Path;

use crate::build::script::tests::show;

/// The commands of `cc` and `link.exe`.
fn read(log: &str) -> Vec<String> {
    let mut commands = super::read(log.as_bytes(), Path::new("top")).unwrap().commands;
    commands.retain(|command| ["cc", "link"].contains(&command.program().as_str()));
    show(&commands)
}

#[test]
fn prefixes_are_dropped() {
    for prefix in [
        "2024-05-01T10:00:00.1234567Z ",
        "build (linux)\tRun make\t2024-05-01T10:00:00.1234567Z ",
        "2024-05-01T10:00:00.123456Z 01O \x1b[32;1m$ ",
        "[2024-05-01T10:00:00.123Z] + ",
        "10:00:00  ++ ",
        "2024-05-01 10:00:00,123 ",
        "#12 1939. [3/9] ",
        "#7 [builder 3/5] RUN ",
        "Step 3/5 : RUN ",
        "[build] libtool: link: ",
        "  = note: ",
        "   12>  ",
    ] {
        assert_eq!(read(&format!("{prefix}cc a.o\x1b[0m")), ["top: cc,a.o"], "{prefix}");
    }
}

#[test]
fn a_continued_line_has_its_own_stamp() {
    assert_eq!(read("10:00:00 cc a.o\\\n10:00:01 \tb.o"), ["top: cc,a.o,b.o"]);
    assert_eq!(read("Creating C:\\out\\\ncc a.o"), ["top: cc,a.o"]);
}

#[test]
fn quoted_source_is_no_command() {
    assert!(read("   4 |  cc a.b;\n      |  ^\n  cc a.b;\n  ~~ ^\n").is_empty());
}

#[test]
fn make_leaves_folders_in_any_order_and_language() {
    let log = "make[1]\u{a0}: on entre dans le répertoire «\u{a0}/a\u{a0}»\nmake[1]: 进入目录“/b”\n\
        make[1]: Leaving directory `/a'\ncc 1.o\nmake[1]: Verzeichnis „/b“ wird verlassen\ncc 2.o";
    assert_eq!(read(log), ["/b: cc,1.o", "top: cc,2.o"]);
}

#[test]
fn only_a_scripts_cd_outlasts_its_line() {
    let log = "cd a\ncc 1.o\n+ cd b\n+ cc 2.o\n+ cd -\n+ cc 3.o\n\
        ##[group]Run cd c\ncd c\ncc 4.o\n##[endgroup]\n##[group]Run cc 5.o\ncc 5.o";
    assert_eq!(
        read(log),
        [
            "top: cc,1.o",
            "top/b: cc,2.o",
            "top: cc,3.o",
            "top/c: cc,4.o",
            "top: cc,5.o"
        ]
    );
}

#[test]
fn msbuild_resumes_a_project_by_its_number() {
    let log = r#"1>Project "all.sln" (1) is building "a\a.vcxproj" (2) on node 1 (default targets).
1>Project "all.sln" (1) is building "b\b.vcxproj" (3) on node 2 (default targets).
2>Link:
    C:\V S\link.exe /OUT:"a.exe" x\1.obj
    "x\2 .obj"
    a.vcxproj -> a.exe"#;
    assert_eq!(read(log), ["top/a: C:/V S/link.exe,/OUT:a.exe,x/1.obj,x/2 .obj"]);
}

#[test]
fn the_echo_of_a_lost_link_script_gets_its_folder() {
    let log = "cd /b/t && cmake -E cmake_link_script CMakeFiles/a.dir/link.txt\ncc CMakeFiles/a.dir/1.o\ncc 2.o";
    assert_eq!(read(log), ["/b/t: cc,CMakeFiles/a.dir/1.o", "top: cc,2.o"]);
}
