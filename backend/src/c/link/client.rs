//! Calls to the [server](super::server), and what can go wrong in one.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use rustc_hash::FxHashMap;
use sheen_language::external::External;
use sheen_language::{FloatType, Type, Value, View, join};
use sheen_process::Group;

use crate::c::ToolError;

/// How many scalars of earlier calls are kept, to catch a function that has state.
const MOST_REMEMBERED: usize = 1 << 18;

/// How many times each call is repeated before its result is reused.
const ALWAYS_REPEATED: u64 = 8;

/// How many characters of a value are shown.
const LONGEST_SHOWN: usize = 200;

trait Channel: Read + Write + Send {}

impl<T: Read + Write + Send> Channel for T {}

/// Our end of a channel on which an answer may take `limit`, and the other end.
#[cfg(unix)]
fn channel(limit: Duration) -> io::Result<(Box<dyn Channel>, Stdio)> {
    let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
    ours.set_read_timeout(Some(limit))?;
    ours.set_write_timeout(Some(limit))?;
    Ok((Box::new(ours), std::os::fd::OwnedFd::from(theirs).into()))
}

#[cfg(not(unix))]
fn channel(_: Duration) -> io::Result<(Box<dyn Channel>, Stdio)> {
    Err(io::Error::other("external functions need a Unix"))
}

pub(super) struct Client {
    server: Group,
    channel: Box<dyn Channel>,
    limit: Duration,
    /// The results of recent calls, by their requests, each with how often it has been asked for again.
    results: FxHashMap<Vec<u8>, (Value, u64)>,
    remembered: usize,
}

impl Client {
    /// Starts the program at `path`. What the functions print goes to standard error.
    pub fn start(path: &Path, limit: Duration) -> Result<Client, ToolError> {
        let started = channel(limit).and_then(|(channel, theirs)| {
            let server = Group::spawn(Command::new(path).stdin(theirs).stdout(io::stderr()))?;
            Ok(Client { server, channel, limit, results: FxHashMap::default(), remembered: 0 })
        });
        started.map_err(|cause| ToolError::Unrunnable { cause: cause.to_string() })
    }

    /// The result of `function`, which has this `number` there; or what went wrong.
    pub fn call(&mut self, number: usize, function: External, args: &[Value]) -> Result<Value, String> {
        let (signature, ty) = (function.signature(), function.result());
        let shown = |value: &Value, ty| String::from_iter(value.display(ty).to_string().chars().take(LONGEST_SHOWN));
        let blame = |what: String| {
            let args = join(args.iter().zip(&signature.inputs).map(|(arg, ty)| shown(arg, ty)), ", ");
            format!("the external call `{}({args})` {what}", signature.name)
        };
        let (mut request, mut reply) = (Vec::from((number as u64).to_ne_bytes()), vec![0; 8 * ty.leaves()]);
        args.iter().for_each(|arg| encode(arg, &mut request));
        // A repeated call is made less and less often. That still catches a function whose answer changes.
        if let Some((earlier, repeats)) = self.results.get_mut(&request) {
            *repeats += 1;
            if *repeats > ALWAYS_REPEATED && !repeats.is_power_of_two() {
                return Ok(earlier.clone());
            }
        }
        let exchanged = self.channel.write_all(&request).and_then(|()| self.channel.read_exact(&mut reply));
        exchanged.map_err(|cause| blame(self.ending(&cause)))?;
        let result =
            decode(ty, &mut reply.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word))).map_err(blame)?;
        match self.results.get(&request) {
            Some((earlier, _)) if *earlier != result => {
                let (earlier, result) = (shown(earlier, ty), shown(&result, ty));
                return Err(blame(format!("gave {earlier}, and then {result}: a function must have no state")));
            }
            None => {
                if self.remembered >= MOST_REMEMBERED {
                    (self.results, self.remembered) = Default::default();
                }
                self.remembered += (request.len() + reply.len()) / 8;
                self.results.insert(request, (result.clone(), 0));
            }
            Some(_) => {}
        }
        Ok(result)
    }

    /// Why the server does not answer.
    fn ending(&mut self, cause: &io::Error) -> String {
        if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) {
            return format!("has not returned after {} s; SHEEN_CC_TIMEOUT sets that limit", self.limit.as_secs());
        }
        // One that has only closed its input would not end. One that is ending keeps its status.
        let child = &mut self.server.child;
        let status = child.kill().and_then(|()| child.wait()).map_or_else(|it| it.to_string(), |it| it.to_string());
        format!(
            "does not return ({status}): a function must take any arguments, even in a branch of `if` that is not chosen"
        )
    }
}

fn encode(value: &Value, bytes: &mut Vec<u8>) {
    let word = match value.view() {
        View::Aggregate(parts) => return parts.iter().for_each(|part| encode(part, bytes)),
        View::Int(_, bits) | View::Integer(bits) => bits as u64,
        View::BigInteger(number) => u64::try_from(number).unwrap_or(u64::MAX),
        _ => value.to_double().map_or_else(|| value.tag().map_or(0, |tag| tag.0.into()), f64::to_bits),
    };
    bytes.extend(word.to_ne_bytes());
}

fn decode(ty: &Type, words: &mut impl Iterator<Item = u64>) -> Result<Value, String> {
    if ty.is_aggregate() {
        return ty.parts().map(|part| decode(part, words)).collect();
    }
    match (ty, words.next().unwrap_or_default()) {
        (Type::Float(FloatType::F32), word) => Ok(Value::from(f64::from_bits(word) as f32)),
        (Type::Float(FloatType::F64), word) => Ok(Value::from(f64::from_bits(word))),
        (_, word) if ty.constructors().is_some_and(|count| word >= count as u64) => {
            Err(format!("gives {}, which is no value of `{ty}`", word as i32))
        }
        (_, word) => Ok(Value::nth(ty, word as i64)),
    }
}
