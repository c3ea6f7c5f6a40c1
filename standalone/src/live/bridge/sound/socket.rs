//! Hands something to a running callback, and takes it back afterwards, because a callback must not free it.

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

const CAPACITY: usize = 4;

pub fn socket<T>() -> (Plug<T>, Socket<T>) {
    let ((send, coming), (give_back, spent)) = (HeapRb::new(CAPACITY).split(), HeapRb::new(CAPACITY).split());
    (Plug { coming: send, spent }, Socket { current: None, coming, spent: give_back })
}

/// The owner's side.
pub struct Plug<T> {
    coming: HeapProd<Box<T>>,
    spent: HeapCons<Box<T>>,
}

impl<T> Plug<T> {
    /// Frees what has come back, and says whether there is room to send more.
    pub fn tidy(&mut self) -> bool {
        self.spent.clear();
        !self.coming.is_full()
    }

    pub fn send(&mut self, item: T) {
        let _ = self.coming.try_push(Box::new(item));
    }
}

/// The callback's side.
pub struct Socket<T> {
    pub current: Option<Box<T>>,
    coming: HeapCons<Box<T>>,
    spent: HeapProd<Box<T>>,
}

impl<T> Socket<T> {
    /// Gives back what is spent, and takes the next in its place.
    pub fn renew(&mut self, is_spent: impl Fn(&T) -> bool) {
        if let Some(spent) = self.current.take_if(|current| is_spent(current)) {
            self.current = self.spent.try_push(spent).err();
        }
        if self.current.is_none() {
            self.current = self.coming.try_pop();
        }
    }
}
