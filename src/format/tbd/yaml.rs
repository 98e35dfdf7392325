//! The YAML of stubs before version 5, as the same tree that JSON gives.
//!
//! The crate's own loader copies what an alias names, so a small file could fill all memory.

use serde_json::{Map, Value};
use yaml_rust2::parser::{Event, Parser};

const DEEPEST_NESTING: usize = 16;

type Events<'t> = Parser<std::str::Chars<'t>>;

pub(super) fn documents(text: &str) -> Result<Vec<Value>, String> {
    let (mut events, mut documents) = (Parser::new_from_str(text), Vec::new());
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
    let mut items = || {
        let mut items = Vec::new();
        loop {
            match next(events)? {
                Event::SequenceEnd | Event::MappingEnd => return Ok::<_, String>(items),
                event => items.push(value(event, events, depth + 1)?),
            }
        }
    };
    match first {
        Event::Scalar(text, ..) => Ok(Value::String(text)),
        Event::SequenceStart(..) => items().map(Value::Array),
        Event::MappingStart(_, tag) => {
            let pairs = itertools::Itertools::tuples(items()?.into_iter());
            let mut map: Map<String, Value> = pairs
                .map(|(key, value)| (key.as_str().unwrap_or_default().to_owned(), value))
                .collect();
            map.extend(tag.map(|tag| ("!".to_owned(), tag.suffix.into())));
            Ok(Value::Object(map))
        }
        _ => Err("it has a YAML alias".to_owned()),
    }
}
