//! What terminals, CI services and build tools put around a line of output.

/// The longest text in brackets that is taken for a label, such as `[3/9]` or `[2024-05-01T10:00:00.000Z]`.
const LONGEST_LABEL: usize = 64;
/// A tool says with these that the rest of the line is a command of its own. The last is rustc's.
const TOOL_LABELS: [&str; 4] = ["libtool: link:", "libtool: relink:", "libtool: compile:", "= note:"];
const ESCAPE: u8 = 0x1b;

/// How a line came into the log.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Echo {
    /// A build tool or a compiler printed it.
    #[default]
    Output,
    /// It is a line of the job's script, as GitLab shows after `$`.
    Typed,
    /// `set -x` printed it after `+`, with its variables expanded.
    Traced,
}

#[derive(Default)]
pub(super) struct Line {
    /// With its indentation.
    pub text: Vec<u8>,
    pub echo: Echo,
    /// The number of MSBuild's `3>`.
    pub project: Option<u32>,
}

pub(super) fn strip(printed: &[u8]) -> Line {
    let plain = without_colours(printed);
    let mut text = after_github_columns(&plain).unwrap_or(&plain);
    let mut line = Line::default();

    loop {
        let start = text.trim_ascii_start();
        if let Some((project, rest)) = split_project(start) {
            line.project = Some(project);
            text = rest;
        } else if let Some(rest) = after_stamp(start).or_else(|| after_label(start)) {
            text = rest.strip_prefix(b" ").unwrap_or(rest);
        } else {
            break;
        }
    }

    let start = text.trim_ascii_start();
    let pluses = start.iter().take_while(|&&byte| byte == b'+').count();
    if pluses > 0 && start.get(pluses) == Some(&b' ') {
        line.echo = Echo::Traced;
        text = &start[pluses + 1..];
    } else if let Some(rest) = start.strip_prefix(b"$ ") {
        line.echo = Echo::Typed;
        text = rest;
    } else if let Some(rest) = text.strip_prefix(b"RUN ") {
        // Each such step of a Dockerfile has a shell of its own.
        text = rest;
    }
    line.text = text.to_vec();
    line
}

/// Drops each sequence such as `ESC[1;32m` or `ESC[K`.
fn without_colours(printed: &[u8]) -> Vec<u8> {
    let mut parts = printed.split(|&byte| byte == ESCAPE);
    let mut plain = parts.next().unwrap_or_default().to_vec();
    for part in parts {
        let end = part.iter().position(u8::is_ascii_alphabetic);
        plain.extend(&part[end.map_or(part.len(), |end| end + 1)..]);
    }
    plain
}

/// `gh run view --log` puts the job's name and the step's before the time, each with a tab.
fn after_github_columns(line: &[u8]) -> Option<&[u8]> {
    let rest = line.splitn(3, |&byte| byte == b'\t').nth(2)?;
    after_stamp(rest).is_some().then_some(rest)
}

fn split_project(line: &[u8]) -> Option<(u32, &[u8])> {
    let length = line.iter().take_while(|byte| b"0123456789:".contains(byte)).count();
    let rest = line[length..].strip_prefix(b">")?;
    // `3:2>` is the second visit to project 3.
    let number = line[..length].split(|&byte| byte == b':').next()?;
    Some((str::from_utf8(number).ok()?.parse().ok()?, rest))
}

/// After a first word that tells when or where the line was printed.
fn after_stamp(line: &[u8]) -> Option<&[u8]> {
    let length = || line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len());
    match line {
        // GitLab's number and kind of stream.
        [b'0'..=b'9', b'0'..=b'9', b'O' | b'E', b' ' | b'+', rest @ ..] => Some(rest),
        // Docker's number of the step.
        [b'#', b'0'..=b'9', ..] => Some(&line[length()..]),
        [b'0'..=b'9', ..] if is_time(&line[..length()]) => Some(&line[length()..]),
        _ => None,
    }
}

/// `2024-05-01T10:00:00.123Z`, `10:00:00`, or Docker's seconds, `45.31`.
fn is_time(word: &[u8]) -> bool {
    word.iter().all(|byte| b"0123456789-+:.,/TZ".contains(byte)) && !word.iter().all(u8::is_ascii_digit)
}

fn after_label(line: &[u8]) -> Option<&[u8]> {
    if line.starts_with(b"[") {
        let end = line.iter().take(LONGEST_LABEL).position(|&byte| byte == b']')?;
        return Some(&line[end + 1..]);
    }
    // Docker's older builder: `Step 3/9 : RUN make`.
    if let Some(rest) = line.strip_prefix(b"Step ") {
        return after_stamp(rest)?.strip_prefix(b" :");
    }
    TOOL_LABELS.iter().find_map(|label| line.strip_prefix(label.as_bytes()))
}
