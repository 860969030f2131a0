//! A process that takes and gives JSON messages, framed as a language server's and a debug adapter's are.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub(super) struct Connection {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Connection {
    pub(super) fn start(mut command: Command) -> Result<Self> {
        let process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut process = process.with_context(|| format!("cannot start {command:?}"))?;
        let replies = BufReader::new(process.stdout.take().context("no pipe")?);
        Ok(Self { process, replies })
    }

    pub(super) fn process_id(&self) -> u32 {
        self.process.id()
    }

    pub(super) fn send(&mut self, message: &Value) -> Result<()> {
        let (body, pipe) = (message.to_string(), self.process.stdin.as_mut().context("no pipe")?);
        Ok(pipe.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    pub(super) fn receive(&mut self) -> Result<Value> {
        let (mut line, mut length) = (String::new(), 0);
        while line != "\r\n" {
            line.clear();
            ensure!(self.replies.read_line(&mut line)? > 0, "the process has ended");
            length = line.strip_prefix("Content-Length:").map_or(Ok(length), |value| value.trim().parse())?;
        }
        let mut body = vec![0; length];
        self.replies.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
