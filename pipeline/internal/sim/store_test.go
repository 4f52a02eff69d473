package sim

import (
	"context"
	"maps"
	"slices"

	"github.com/muster-dispatch/muster/state/store"
)

// copyOf is a shard's state in the fake Redis. It is never changed, so an old one serves as a backup.
type copyOf struct {
	shard  int
	round  int64
	fields map[string][]byte
}

func (p *process) Load(ctx context.Context, shard int, visit func(store.Field) error) (int64, error) {
	var c copyOf
	if err := p.call(ctx, false, func() { c = p.redis[shard] }); err != nil {
		return 0, err
	}
	keys := slices.Sorted(maps.Keys(c.fields))
	p.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	for _, key := range keys {
		if err := visit(store.Field{Key: key, Value: c.fields[key]}); err != nil {
			return 0, err
		}
	}
	if c.round > 0 {
		p.count("restores from Redis")
	}
	return c.round, nil
}

func (p *process) Save(ctx context.Context, shard int, change store.Change) (stale error) {
	err := p.call(ctx, true, func() {
		c := p.redis[shard]
		if change.From == 0 && c.round > change.To || change.From != 0 && c.round != change.From { // the round guard
			stale = store.ErrStale
			return
		}
		next := copyOf{shard, change.To, map[string][]byte{}}
		if change.From != 0 {
			maps.Copy(next.fields, c.fields)
		}
		for _, f := range change.Fields {
			if next.fields[f.Key] = f.Value; f.Value == nil {
				delete(next.fields, f.Key)
			}
		}
		p.redis[shard], p.saved = next, append(p.saved, next)
	})
	if err != nil {
		return err
	}
	return stale
}

func (p *process) Drop(ctx context.Context, shard int) error {
	return p.call(ctx, true, func() { delete(p.redis, shard) })
}

func (p *process) Ping(context.Context) error { return nil }
