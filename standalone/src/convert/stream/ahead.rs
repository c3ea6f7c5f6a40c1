//! Runs a stream on its own thread, a few blocks ahead of its reader.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope};

use super::{Block, Link, Stream};
use crate::convert::report::{Error, Result};

const BLOCKS_AHEAD: usize = 8;

/// Blocks go round between the two threads, so none is allocated or copied on the way.
pub struct Ahead {
    full: Receiver<Result<Block>>,
    empty: Sender<Block>,
}

impl Ahead {
    pub fn spawn<'scope>(scope: &'scope Scope<'scope, '_>, mut source: Link<'scope>) -> Result<Self> {
        let (filled, full) = channel();
        let (empty, to_fill) = channel();
        let fill = move || {
            for mut block in (0..BLOCKS_AHEAD).map(|_| Block::default()).chain(to_fill) {
                let result = source.read(&mut block);
                let is_over = result.is_err() || block.end.as_ref().is_some_and(|end| end.is_last);
                if filled.send(result.map(|()| block)).is_err() || is_over {
                    break;
                }
            }
        };
        Builder::new()
            .spawn_scoped(scope, fill)
            .map_err(|error| Error::new(error).within("cannot start a thread"))?;
        Ok(Self { full, empty })
    }
}

impl Stream for Ahead {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        let next = self.full.recv().map_err(|_| Error::new("a thread stopped early"))??;
        // After the last block nobody is there to take it.
        let _ = self.empty.send(std::mem::replace(block, next));
        Ok(())
    }
}
