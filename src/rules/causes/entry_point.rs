//! The program has a main function, and its start-up code calls another.

use super::cause::Scene;
use crate::link::{Link, Unresolved};
use crate::model::{Finding, Location, Name};

/// SDL's header renames the program's `main` to this, and a library of SDL's has the real one.
const SDL_MAIN: &[u8] = b"SDL_main";

pub(super) fn explain(scene: &Scene, missing: &Unresolved) -> Option<Finding> {
    let (context, link) = (scene.context, scene.link?);
    let wanted = context.name(missing.name);
    if !is_entry(wanted) {
        return None;
    }

    let (unit, offered) = context.index.subjects().find_map(|unit| {
        let definitions = context.inputs[unit].symbols.iter().filter(|symbol| symbol.defined);
        let mut names = definitions.map(|symbol| context.name(symbol.name));
        Some((unit, names.find(|&name| is_entry(name) && name.bare != wanted.bare)?))
    })?;

    let help = help(link, wanted, offered)?;
    // MinGW's own `main` is what calls `WinMain`, so the wanted name would only mislead.
    let message = format!(
        "{} defines {offered}, but this link's start-up code calls another main function",
        context.inputs.short_name(unit)
    );
    let mut finding = scene.undefined(missing, message, help);
    finding.locations = vec![Location::definition(context.inputs, unit, offered.link)];
    Some(finding.keeping_own_fix())
}

fn is_entry(name: Name) -> bool {
    name.is_main() || name.bare == SDL_MAIN
}

fn help(link: &Link, wanted: Name, offered: Name) -> Option<&'static str> {
    let is_mingw = link.command.linker.is_mingw();
    Some(match (wanted.bare, offered.bare) {
        (_, SDL_MAIN) => {
            "SDL.h renames `main` to `SDL_main`: link SDL2main before SDL2 (with MinGW, `-lmingw32 -lSDL2main -lSDL2`), \
             or define SDL_MAIN_HANDLED before including SDL.h"
        }
        (SDL_MAIN, _) => {
            "SDL2main calls `SDL_main`: include SDL.h in the file that has `int main(int argc, char *argv[])`, \
             or do not link SDL2main"
        }
        _ if link.command.linker.coff().is_none() => "only Windows has that function: define `main`",
        (b"main" | b"WinMain", b"wmain" | b"wWinMain") if is_mingw => "add -municode to the link",
        (b"wmain" | b"wWinMain", b"main" | b"WinMain") if is_mingw => {
            "drop -municode from the link, or define `wmain` or `wWinMain` instead"
        }
        _ if is_mingw => return None,
        (b"WinMain" | b"wWinMain", b"main") => {
            "link with /SUBSYSTEM:CONSOLE, or add /ENTRY:mainCRTStartup for a program without a console"
        }
        (b"WinMain" | b"wWinMain", b"wmain") => {
            "link with /SUBSYSTEM:CONSOLE, or add /ENTRY:wmainCRTStartup for a program without a console"
        }
        (b"main" | b"wmain", b"WinMain" | b"wWinMain") => "link with /SUBSYSTEM:WINDOWS, and without /ENTRY",
        _ => "drop /ENTRY, and the linker picks the start-up code that fits",
    })
}
