package sim

import (
	"context"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

const sessionTimeout = 6 * time.Second

// group is a consumer group's coordinator. Members learn of its choices when they next look, which a frozen one does late.
type group struct {
	members []*member
	owners  []*member // by partition
}

type member struct {
	*process
	heardAt time.Time
	claims  []*claim
}

type claim struct {
	*process
	key    groupKey
	cancel context.CancelFunc
	done   bool
}

func (c *claim) Partition() int { return c.key.partition }

// Commit takes even a zombie's offsets, which is worse than Kafka does.
func (c *claim) Commit(ctx context.Context, at stream.Position) error {
	return c.call(ctx, true, func() { c.offsets[c.key] = at })
}

func (w *world) rebalance(g *group, shuffle bool) {
	g.members = slices.DeleteFunc(g.members, func(m *member) bool { return w.now.Sub(m.heardAt) > sessionTimeout })
	for n, owner := range g.owners {
		if len(g.members) > 0 && (shuffle || !slices.Contains(g.members, owner)) {
			g.owners[n] = g.members[w.IntN(len(g.members))]
		}
	}
}

func (p *process) Share(ctx context.Context, name, topic string, most int, work func(context.Context, stream.Claim) error) (failure error) {
	if p.groups[name] == nil {
		p.groups[name] = &group{owners: make([]*member, min(most, len(p.topics[topic])))}
	}
	g := p.groups[name]
	me := &member{process: p, claims: make([]*claim, len(g.owners))}
	for !ended(ctx) && failure == nil {
		if me.heardAt = p.now; !slices.Contains(g.members, me) {
			g.members = append(g.members, me)
		}
		p.rebalance(g, p.fault(0.02))
		for n, c := range me.claims {
			switch {
			case c != nil && g.owners[n] != me:
				c.cancel()
				if c.done {
					me.claims[n] = nil
				}
			case g.owners[n] == me && (c == nil || c.done):
				me.claims[n] = p.start(ctx, groupKey{name, n}, work, &failure)
			}
		}
		_ = p.Sleep(ctx, time.Second+p.upTo(2*time.Second))
	}
	for _, c := range me.claims {
		if c != nil {
			c.cancel()
			p.pause(forever, func() bool { return c.done })
		}
	}
	if !p.dead {
		me.heardAt = time.Time{}
	}
	return failure
}

func (p *process) start(ctx context.Context, key groupKey, work func(context.Context, stream.Claim) error, failure *error) *claim {
	ctx, cancel := context.WithCancel(ctx)
	c := &claim{process: p, key: key, cancel: cancel}
	p.Go(func() {
		if err := work(ctx, c); err != nil && !ended(ctx) {
			*failure = err
		}
		p.pause(forever, func() bool { return ended(ctx) })
		c.done = true
	})
	return c
}
