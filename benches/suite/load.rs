//! Load from `wrk`, on one thread.

use std::fmt;
use std::process::Command;

use crate::table::median;

const ROUNDS: usize = 9;
const REPORT: &str = r#"
done = function(summary, latency)
  local e = summary.errors
  print("result", summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000,
        e.connect + e.read + e.write + e.status + e.timeout)
end"#;

#[derive(Clone, Copy)]
pub struct Rate {
    pub per_second: f64,
    pub p99_ms: f64,
}

impl fmt::Display for Rate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:.0}/s, p99 {:.1} ms", self.per_second, self.p99_ms)
    }
}

#[derive(Clone)]
pub struct Load {
    url: String,
    connections: usize,
    seconds: u32,
    header: Option<&'static str>,
    script: String,
}

impl Load {
    pub fn get(url: String, connections: usize) -> Self {
        Self { url, connections, seconds: 2, header: None, script: String::new() }
    }

    pub fn post(url: String, connections: usize, xml: &str) -> Self {
        let script = format!(
            "wrk.method = 'POST'\nwrk.headers['Content-Type'] = 'text/xml'\nwrk.body = [==[{xml}]==]"
        );
        Self { script, ..Self::get(url, connections) }
    }

    /// Each request goes to the path that this Lua expression gives.
    pub fn paths(self, expression: &str) -> Self {
        Self {
            script: format!("request = function() return wrk.format(nil, {expression}) end"),
            ..self
        }
    }

    /// Goes round a thousand bodies, each with its own number in an element that is put before `end`.
    pub fn varied(self, end: &str, element: &str) -> Self {
        let script = format!(
            "{}\nlocal all, at = {{}}, 0\n\
             init = function() for n = 1, 1000 do\n\
               all[n] = wrk.format(nil, nil, nil, (wrk.body:gsub('{end}', '<{element}>' .. n .. '</{element}>{end}')))\n\
             end end\n\
             request = function() at = at % 1000 + 1; return all[at] end",
            self.script
        );
        Self { script, ..self }
    }

    /// Each body gets the next FAUST number after this stem in place of `FAUST`.
    pub fn numbered(self, stem: u32) -> Self {
        let script = format!(
            "{}\nlocal stem = {stem}\n\
             request = function()\n\
               local check\n\
               repeat\n\
                 stem = stem + 1\n\
                 local sum = 0\n\
                 for at = 0, 6 do sum = sum + math.floor(stem / 10 ^ at) % 10 * (2 + at % 6) end\n\
                 check = 11 - sum % 11\n\
               until check < 10\n\
               return wrk.format(nil, nil, nil, (wrk.body:gsub('FAUST', stem .. check)))\n\
             end",
            self.script
        );
        Self { script, ..self }
    }

    pub fn header(self, header: &'static str) -> Self {
        Self { header: Some(header), ..self }
    }

    pub fn seconds(self, seconds: u32) -> Self {
        Self { seconds, ..self }
    }

    /// Any failed request fails the benchmark.
    pub fn run(&self) -> Rate {
        let script = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&script, [&self.script, REPORT].concat()).unwrap();
        let mut wrk = Command::new("wrk");
        wrk.args([
            "-t1",
            "--timeout=20s",
            &format!("-c{}", self.connections),
            &format!("-d{}s", self.seconds),
        ]);
        wrk.args(self.header.iter().flat_map(|header| ["-H", header]))
            .arg("-s")
            .arg(script.path())
            .arg(&self.url);
        let output = String::from_utf8(wrk.output().expect("wrk is not installed").stdout).unwrap();
        let figures = output.rsplit("result").next().unwrap().split_whitespace().map(str::parse);
        match figures.collect::<Result<Vec<f64>, _>>().as_deref() {
            Ok(&[per_second, p99_ms, 0.0]) => Rate { per_second, p99_ms },
            _ => panic!("{output}"),
        }
    }
}

/// One contender's rate in each round. It is shown as the medians.
pub struct Turns(Vec<Rate>);

impl Turns {
    /// The median of the rounds' ratios, which a slow minute upsets less than it does either rate.
    pub fn against(&self, other: &Self) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(own, other)| own.per_second / other.per_second))
    }
}

impl fmt::Display for Turns {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let per_second = median(self.0.iter().map(|rate| rate.per_second));
        Rate { per_second, p99_ms: median(self.0.iter().map(|rate| rate.p99_ms)) }.fmt(out)
    }
}

/// Runs the contenders by turns, so that all meet the same noise.
pub fn by_turns<const N: usize>(contenders: [&dyn Fn() -> Rate; N]) -> [Turns; N] {
    let rounds: Vec<_> = (0..ROUNDS).map(|_| contenders.map(|run| run())).collect();
    std::array::from_fn(|side| Turns(rounds.iter().map(|round| round[side]).collect()))
}
