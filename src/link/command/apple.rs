//! The options of Apple's ld and of ld64.lld.

use std::ffi::OsString;

use super::words::{Words, tail, text};
use super::{Item, LinkCommand, Mode, Product, Root, Source};
use crate::input::text::{path_from_bytes, read_bytes};
use crate::model::words::listed;
use crate::model::{Arch, Result};

const HARMLESS: &str = "-demangle -dynamic -execute -pie -no_pie -S -x -w -t -v -O0 -O1 -O2 -O3 -no_uuid -no_deduplicate -headerpad_max_install_names \
    -search_paths_first -twolevel_namespace -adhoc_codesign -no_adhoc_codesign -application_extension -dead_strip_dylibs -no_compact_unwind \
    -no_warn_duplicate_libraries -no_implicit_dylibs -single_module -why_load -function_starts -no_function_starts -no_data_in_code_info \
    -reproducible -ld_classic -ld_new -no_objc_category_merging -keep_private_externs --icf=* --threads=* --error-limit=*";
const HARMLESS_WITH_VALUE: &str = "-install_name -dylib_install_name -compatibility_version -current_version -dylib_compatibility_version \
    -dylib_current_version -lto_library -mllvm -object_path_lto -cache_path_lto -map -headerpad -pagezero_size -stack_size -image_base \
    -macosx_version_min -macos_version_min -ios_version_min -sdk_version -dependency_info -final_output -order_file -oso_prefix -objc_abi_version \
    -add_ast_path -unexported_symbol -unexported_symbols_list -flavor";
const LIBRARY_PREFIXES: [&str; 6] = ["-weak-l", "-needed-l", "-reexport-l", "-hidden-l", "-upward-l", "-l"];

pub(super) fn parse(command: &mut LinkCommand, arguments: &[OsString]) -> Result<()> {
    let mut words = Words::new(arguments);
    let mut all_load = false;
    while let Some(word) = words.next() {
        let option = text(word);
        match option.as_str() {
            "-all_load" => all_load = true,
            "-filelist" => add_listed(command, &words.text())?,
            _ if !option.starts_with('-') => add_path(command, word, false),
            _ if listed(HARMLESS_WITH_VALUE, &option) => drop(words.value()),
            _ if listed(HARMLESS, &option) => {}
            _ => {
                let is_understood = switch(command, &option)
                    || with_value(command, &option, &mut words)
                    || joined(command, word, &mut words);
                if !is_understood {
                    command.add_unknown_option(&option);
                }
            }
        }
    }
    for input in command.inputs_mut() {
        input.mode.whole |= all_load;
    }
    Ok(())
}

fn add_path(command: &mut LinkCommand, word: &OsString, whole: bool) {
    command.add_input(
        Source::Path(command.folder.join(word)),
        text(word),
        Mode {
            whole,
            ..Mode::default()
        },
    );
}

/// `-filelist FILE[,FOLDER]`.
fn add_listed(command: &mut LinkCommand, value: &str) -> Result<()> {
    let (list, folder) = value.split_once(',').unwrap_or((value, ""));
    for line in read_bytes(&command.folder.join(list))?
        .split(|&byte| byte == b'\n')
        .filter(|line| !line.is_empty())
    {
        add_path(
            command,
            &std::path::Path::new(folder).join(path_from_bytes(line)).into(),
            false,
        );
    }
    Ok(())
}

fn switch(command: &mut LinkCommand, option: &str) -> bool {
    match option {
        "-dylib" | "-bundle" => command.product = Product::Shared,
        "-r" => command.product = Product::Relocatable,
        "-dead_strip" => command.switches.collects_garbage = true,
        "-export_dynamic" => command.switches.exports_all = true,
        "-ObjC" => command.switches.loads_objc = true,
        "-fixup_chains" | "-no_fixup_chains" => command.switches.binds_at_load = option == "-fixup_chains",
        "-fatal_warnings" => command.tolerance.no_warnings = true,
        "-Z" => command.search.no_defaults = true,
        _ => return false,
    }
    true
}

fn with_value(command: &mut LinkCommand, option: &str, words: &mut Words) -> bool {
    match option {
        "-o" => command.output = command.folder.join(words.value()),
        "-arch" => command.arch = Some(Arch::named(&words.text())),
        "-e" => command.entry = Some(words.text()),
        "-u" | "-init" => command.roots.push(Root::required(words.text())),
        "-U" => command.tolerance.undefined_names.push(words.text()),
        "-exported_symbols_list" => command.export_lists.push(command.folder.join(words.value())),
        "-syslibroot" => command.search.sysroot = Some(command.folder.join(words.value())),
        "-rpath" => command.search.needed.push(command.folder.join(words.value())),
        "-force_load" => add_path(command, &words.value(), true),
        "-weak_library" | "-needed_library" | "-reexport_library" | "-load_hidden" => {
            add_path(command, &words.value(), false)
        }
        "-framework" | "-weak_framework" | "-needed_framework" | "-reexport_framework" => {
            let name = words.text();
            command.add_input(
                Source::Framework(name.clone()),
                format!("{option} {name}"),
                Mode::default(),
            );
        }
        "-alias" => {
            let (real, alias) = (words.text(), words.text());
            command
                .items
                .push(Item::Assignment(format!("\"{alias}\" = \"{real}\"")));
        }
        "-undefined" => command.tolerance.undefined = Some(words.text() != "error"),
        "-platform_version" => {
            let (platform, oldest, _sdk) = (words.text(), words.text(), words.text());
            let major: u32 = oldest
                .split('.')
                .next()
                .and_then(|major| major.parse().ok())
                .unwrap_or(0);
            // From these versions on, images have chained fix-ups and no lazy binder.
            command.switches.binds_at_load |= major >= if platform == "macos" || platform == "1" { 13 } else { 16 };
        }
        _ => return false,
    }
    true
}

fn joined(command: &mut LinkCommand, word: &OsString, words: &mut Words) -> bool {
    let option = text(word);
    if option.starts_with("-L") {
        command
            .search
            .libraries
            .push(command.folder.join(joined_or_next(word, words)));
    } else if option.starts_with("-F") {
        command
            .search
            .frameworks
            .push(command.folder.join(joined_or_next(word, words)));
    } else if let Some(name) = LIBRARY_PREFIXES.iter().find_map(|prefix| option.strip_prefix(prefix)) {
        command.add_input(Source::Library(name.to_owned()), option.clone(), Mode::default());
    } else {
        return false;
    }
    true
}

/// The value of `-Ldir`, or of `-L dir`.
fn joined_or_next(word: &OsString, words: &mut Words) -> OsString {
    let joined = tail(word, 2);
    if joined.is_empty() { words.value() } else { joined }
}
