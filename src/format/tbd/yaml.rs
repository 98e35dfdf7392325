//! The YAML of stubs before version 5, as the same tree that JSON gives.
//!
//! The crate's own loader copies what an alias names, so a small file could fill all memory.

use itertools::Itertools;
use serde_json::{Map, Value};
use yaml_rust2::parser::{Event, Parser};

const DEEPEST_NESTING: usize = 16;

type Events<'t> = Parser<std::str::Chars<'t>>;

pub(super) fn documents(text: &str) -> Result<Vec<Value>, String> {
    let mut events = Parser::new_from_str(text);
    let mut documents = Vec::new();
    loop {
        match next(&mut events)? {
            Event::StreamEnd => return Ok(documents),
            Event::StreamStart | Event::DocumentStart | Event::DocumentEnd => {}
            first => documents.push(value(first, &mut events, 0)?),
        }
    }
}

fn next(events: &mut Events) -> Result<Event, String> {
    events
        .next_token()
        .map(|(event, _)| event)
        .map_err(|error| error.to_string())
}

fn value(first: Event, events: &mut Events, depth: usize) -> Result<Value, String> {
    if depth > DEEPEST_NESTING {
        return Err(format!("it nests more than {DEEPEST_NESTING} deep"));
    }

    match first {
        Event::Scalar(text, ..) => Ok(Value::String(text)),
        Event::SequenceStart(..) => Ok(Value::Array(items(events, depth)?)),
        Event::MappingStart(_, tag) => {
            let mut map = Map::new();
            for (key, value) in items(events, depth)?.into_iter().tuples() {
                map.insert(key.as_str().unwrap_or_default().to_owned(), value);
            }

            // The tag, as in `--- !tapi-tbd-v3`, gives the version of the format.
            if let Some(tag) = tag {
                map.insert("!".to_owned(), tag.suffix.into());
            }
            Ok(Value::Object(map))
        }
        _ => Err("it has a YAML alias".to_owned()),
    }
}

/// What a sequence or a mapping holds. A mapping's keys and values take turns.
fn items(events: &mut Events, depth: usize) -> Result<Vec<Value>, String> {
    let mut items = Vec::new();
    loop {
        match next(events)? {
            Event::SequenceEnd | Event::MappingEnd => return Ok(items),
            event => items.push(value(event, events, depth + 1)?),
        }
    }
}
