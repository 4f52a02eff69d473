package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"
)

// draftLife is how long the half-written state of a matcher that died stays behind.
const draftLife = 10 * time.Minute

// Save implements Store. Where a key comes twice in a change, the later wins.
func (r *Redis) Save(ctx context.Context, shard int, change Change) error {
	key, next := r.key(shard), headAfter(change)
	sets, removals := split(change.Fields)
	return r.retry(ctx, fmt.Sprintf("save round %d of shard %d", change.To, shard), func() error {
		// WATCH and MULTI, not a script: one that fails keeps its earlier writes.
		err := r.client.Watch(ctx, func(tx *redis.Tx) error {
			current, err := readHead(ctx, tx, key)
			switch {
			case err != nil:
				return err
			case current.round == next.round && current.change == next.change:
				return nil // applied already; the reply was lost
			case change.From == 0 && current.round <= change.To:
				return replace(ctx, tx, key, next, sets)
			case change.From != 0 && current.round == change.From:
				return update(ctx, tx, key, next, sets, removals)
			default:
				return fmt.Errorf("%w: it is at round %d, and the change follows round %d", ErrStale, current.round, change.From)
			}
		}, key)
		if errors.Is(err, redis.TxFailedErr) {
			return errors.New("another writer keeps changing the state") // the next attempt sees how
		}
		return err
	})
}

// split gives the arguments of HSET and of HDEL, which is to run first.
func split(fields []Field) (sets []any, removals []string) {
	removedAt := map[string]int{}
	for i, f := range fields {
		if f.Value == nil {
			removedAt[f.Key] = i
			removals = append(removals, escaped(f.Key))
		}
	}
	sets = make([]any, 0, 2*(len(fields)-len(removals)))
	for i, f := range fields {
		if f.Value != nil && removedAt[f.Key] <= i {
			sets = append(sets, escaped(f.Key), f.Value)
		}
	}
	return sets, removals
}

func update(ctx context.Context, tx *redis.Tx, key string, next head, sets []any, removals []string) error {
	_, err := tx.TxPipelined(ctx, func(p redis.Pipeliner) error {
		for chunk := range slices.Chunk(removals, chunkFields) {
			p.HDel(ctx, key, chunk...)
		}
		for chunk := range slices.Chunk(sets, 2*chunkFields) {
			p.HSet(ctx, key, chunk...)
		}
		p.HSet(ctx, key, headField, next.String())
		return nil
	})
	return err
}

// replace writes a whole state under another key and then renames it, since one
// transaction would have the server buffer it all and stall while applying it.
func replace(ctx context.Context, tx *redis.Tx, key string, next head, sets []any) (err error) {
	draft := fmt.Sprintf("%s:draft:%016x", key, rand.Uint64())
	defer func() {
		if err != nil {
			tx.Unlink(ctx, draft) // if this fails too, it expires
		}
	}()
	if err := writeDraft(ctx, tx, draft, next, sets); err != nil {
		return err
	}
	_, err = tx.TxPipelined(ctx, func(p redis.Pipeliner) error {
		p.Persist(ctx, draft)
		p.Unlink(ctx, key) // frees the old state in the background, as RENAME would not
		p.Rename(ctx, draft, key)
		return nil
	})
	return err
}

// writeDraft leaves the draft whole and watched.
func writeDraft(ctx context.Context, tx *redis.Tx, draft string, next head, sets []any) error {
	for _, chunk := range slices.Insert(slices.Collect(slices.Chunk(sets, 2*chunkFields)), 0, []any{headField, next.String()}) {
		if _, err := tx.Pipelined(ctx, func(p redis.Pipeliner) error {
			p.HSet(ctx, draft, chunk...)
			p.Expire(ctx, draft, draftLife)
			return nil
		}); err != nil {
			return err
		}
	}
	if err := tx.Watch(ctx, draft).Err(); err != nil {
		return err
	}
	// The head went in first, so it is gone if the draft was ever flushed or evicted.
	whole, err := tx.HExists(ctx, draft, headField).Result()
	if err == nil && !whole {
		return errors.New("the server dropped the state while it was being written")
	}
	return err
}
