// Package store keeps the working state of a market's shards in Redis.
package store

import (
	"context"
	"errors"
)

// ErrStale means that the store is not at the round that a change follows: it
// was emptied or rolled back, or another matcher has written to it.
var ErrStale = errors.New("the stored state is not at the expected round")

// Field is one record of a shard's state. Keys and values are any bytes.
type Field struct {
	Key   string
	Value []byte // nil removes the field
}

// Change takes a shard's stored state from one round to a later one.
type Change struct {
	// From is the round that the store must be at. 0 replaces everything, provided
	// that the store is not beyond To.
	From, To int64
	Fields   []Field
}

// Store holds each shard's state as a set of fields, with the round that they
// are the outcome of. It is safe for concurrent use.
type Store interface {
	// Load passes every field of one consistent state to visit, and gives its round,
	// which is 0 if there is none. It fails with ErrStale if the state changed meanwhile.
	Load(ctx context.Context, shard int, visit func(Field) error) (round int64, err error)

	// Save applies a change whole or not at all. Repeating a change that has been
	// applied is no error; otherwise a store that is not at From gives ErrStale.
	Save(ctx context.Context, shard int, change Change) error

	// Drop removes a shard's state, whatever round it is at.
	Drop(ctx context.Context, shard int) error

	// Ping reports whether the store answers.
	Ping(ctx context.Context) error
}
