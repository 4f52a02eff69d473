package store

import (
	"context"
	"fmt"
)

// Load implements Store. It reads in pieces, so a large shard does not hold up
// the server, and visits each field once, in no order.
func (r *Redis) Load(ctx context.Context, shard int, visit func(Field) error) (int64, error) {
	key, action := r.key(shard), fmt.Sprintf("load shard %d", shard)
	var before head
	err := r.retry(ctx, action, func() (err error) {
		before, err = readHead(ctx, r.client, key)
		return err
	})
	if err != nil || before == (head{}) {
		return 0, err
	}
	visited, err := r.scan(ctx, action, key, visit)
	if err != nil {
		return 0, err
	}
	err = r.retry(ctx, action, func() error {
		after, err := readHead(ctx, r.client, key)
		if err != nil {
			return err
		}
		// A scan that moved to a promoted replica can miss fields of the very same state.
		stored, err := r.client.HLen(ctx, key).Result()
		if err == nil && (after != before || stored != int64(visited)+1) {
			return fmt.Errorf("%w: it changed while it was read", ErrStale)
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return before.round, nil
}

func (r *Redis) scan(ctx context.Context, action, key string, visit func(Field) error) (visited int, err error) {
	seen := map[string]struct{}{headField: {}} // HSCAN may repeat a field
	for cursor, more := uint64(0), true; more; more = cursor != 0 {
		var pairs []string
		err := r.retry(ctx, action, func() error {
			page, next, err := r.client.HScan(ctx, key, cursor, "", chunkFields).Result()
			if err == nil {
				pairs, cursor = page, next
			}
			return err
		})
		if err != nil {
			return 0, err
		}
		for i := 0; i+1 < len(pairs); i += 2 {
			if _, repeated := seen[pairs[i]]; repeated {
				continue
			}
			seen[pairs[i]] = struct{}{}
			if err := visit(Field{Key: unescaped(pairs[i]), Value: []byte(pairs[i+1])}); err != nil {
				return 0, err
			}
		}
	}
	return len(seen) - 1, nil
}
