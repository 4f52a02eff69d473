package state

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"slices"
	"strings"
)

// directory finds workers or tasks by id. It is a hash table with linear probing, and it is here
// for what a map cannot do: take a hash that was worked out before, and be read for many ids at once.
// The zero directory is empty.
type directory[T named] struct {
	slots []slot[T] // a power of two, at most three quarters full
	size  int
}

type named interface {
	comparable
	name() string
}

type slot[T any] struct {
	hash  uint64 // 0 if the slot is empty
	value T
}

const leastSlots = 16

// The seed is random, so that nobody can choose ids that collide. No result depends on it.
var idSeed = maphash.MakeSeed()

const occupied = 1 << 63

func hashID(id string) uint64      { return maphash.String(idSeed, id) | occupied }
func hashIDBytes(id []byte) uint64 { return maphash.Bytes(idSeed, id) | occupied }

func (d *directory[T]) len() int { return d.size }

func (d *directory[T]) wrap(i uint64) uint64 { return i & uint64(len(d.slots)-1) } //nolint:gosec // never called with no slots

// get gives the zero T if there is none.
func (d *directory[T]) get(id string) (none T) {
	if d.size == 0 {
		return none
	}
	return d.slots[d.seek(id, hashID(id))].value
}

// getHashed is get for an id whose hash is known.
func (d *directory[T]) getHashed(id []byte, hash uint64) (none T) {
	if value := d.guess(hash); value == none || value.name() == string(id) {
		return value
	}
	return d.get(string(id))
}

// seek gives the id's slot, or the empty one that it would take.
func (d *directory[T]) seek(id string, hash uint64) uint64 {
	for i := d.wrap(hash); ; i = d.wrap(i + 1) {
		if s := &d.slots[i]; s.hash == 0 || s.hash == hash && s.value.name() == id {
			return i
		}
	}
}

// guess gives the first value with a hash, without reading it. The zero T means that no id has that hash.
func (d *directory[T]) guess(hash uint64) (none T) {
	if d.size == 0 {
		return none
	}
	for i := d.wrap(hash); ; i = d.wrap(i + 1) {
		if s := &d.slots[i]; s.hash == 0 || s.hash == hash {
			return s.value
		}
	}
}

// add takes a value whose id is not in the directory.
func (d *directory[T]) add(value T) {
	if d.size++; 4*d.size > 3*len(d.slots) {
		d.resize(max(leastSlots, 2*len(d.slots)))
	}
	d.place(slot[T]{hashID(value.name()), value})
}

func (d *directory[T]) place(s slot[T]) {
	i := d.wrap(s.hash)
	for d.slots[i].hash != 0 {
		i = d.wrap(i + 1)
	}
	d.slots[i] = s
}

// remove takes out an id that is in the directory. Later slots of its run move up, so no marker is left behind.
func (d *directory[T]) remove(id string) {
	hole := d.seek(id, hashID(id))
	for i := d.wrap(hole + 1); d.slots[i].hash != 0; i = d.wrap(i + 1) {
		if d.wrap(i-d.slots[i].hash) >= d.wrap(i-hole) {
			d.slots[hole], hole = d.slots[i], i
		}
	}
	d.slots[hole] = slot[T]{}
	if d.size--; len(d.slots) > leastSlots && 8*d.size < len(d.slots) {
		d.resize(len(d.slots) / 2)
	}
}

func (d *directory[T]) resize(slots int) {
	old := d.slots
	d.slots = make([]slot[T], slots)
	for _, s := range old {
		if s.hash != 0 {
			d.place(s)
		}
	}
}

// all gives the values in no fixed order. The directory must not change meanwhile.
func (d *directory[T]) all() iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, s := range d.slots {
			if s.hash != 0 && !yield(s.value) {
				return
			}
		}
	}
}

// sorted lists the values by id. It compares the first bytes of the ids without reading them again.
func (d *directory[T]) sorted() []T {
	list := make([]slot[T], 0, d.size)
	for value := range d.all() {
		list = append(list, slot[T]{firstBytes(value.name()), value})
	}
	slices.SortFunc(list, func(a, b slot[T]) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return strings.Compare(a.value.name(), b.value.name())
	})
	values := make([]T, len(list))
	for i := range list {
		values[i] = list[i].value
	}
	return values
}

// firstBytes gives a number that orders ids as far as their first eight bytes do.
func firstBytes[Text string | []byte](id Text) uint64 {
	var first [8]byte
	copy(first[:], id)
	return binary.BigEndian.Uint64(first[:])
}
