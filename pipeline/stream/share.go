package stream

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
)

// sharing is one call of Share. Its fields belong to that call's goroutine,
// except where noted.
type sharing struct {
	member member
	work   func(context.Context, Claim) error

	claims  map[int32]*claim          // the partitions held now
	done    map[int32]<-chan struct{} // closed when a partition's latest work has returned
	running sync.WaitGroup
	stop    context.CancelFunc

	nudge chan struct{} // a refused commit asks for an early heartbeat

	mu   sync.Mutex // guards the rest, which the work's goroutines use too
	seat *seat
	err  error // the first failure of work
}

// seat is this member's place in one generation of the group.
type seat struct {
	member     string
	generation int32
	replaced   chan struct{}
}

// Share implements Log. Work that returns nil is not started again while the
// partition stays here.
func (k *Kafka) Share(ctx context.Context, group, topic string, most int, work func(context.Context, Claim) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(k.open, stop)()
	s := &sharing{
		member: member{kafka: k, group: group, topic: topic, most: most}, work: work, stop: stop,
		claims: map[int32]*claim{}, done: map[int32]<-chan struct{}{}, nudge: make(chan struct{}, 1),
	}
	s.attend(ctx)
	// Still a member, so that work may commit as it stops.
	s.sit(nil)
	s.running.Wait()
	s.member.leave(ctx)
	return s.err
}

// attend keeps this member in the group until ctx ends.
func (s *sharing) attend(ctx context.Context) {
	k := s.member.kafka
	logger := k.logger.With("group", s.member.group)
	joined, troubled, heard := false, false, time.Now()
	for backoff := firstBackoff; ctx.Err() == nil; {
		resets := k.resetCount()
		err := k.watch(ctx, access{verb: joining, topic: s.member.topic, group: s.member.group}, s.step(ctx, joined))
		switch {
		case ctx.Err() != nil:
			return
		case err == nil:
			if troubled {
				logger.InfoContext(ctx, "back in the consumer group")
			}
			joined, troubled, heard, backoff = true, false, time.Now(), firstBackoff
			s.rest(ctx)
			continue
		case errors.Is(err, kafka.RebalanceInProgress):
			joined, heard = false, time.Now()
			continue
		case errors.Is(err, kafka.UnknownMemberId), errors.Is(err, kafka.IllegalGeneration):
			// Others may have had the partitions meanwhile, so their work must start afresh.
			logger.WarnContext(ctx, "dropped by the consumer group; joining again")
			s.hold(ctx, nil)
			if joined = false; errors.Is(err, kafka.UnknownMemberId) {
				s.member.id = ""
			}
		case faultOf(err) == busy:
			k.reroute(busy, resets)
		default:
			k.reset(resets)
			if !troubled {
				logger.WarnContext(ctx, "cannot reach the consumer group; still trying", "error", k.fail("share "+s.member.topic, err))
			}
			troubled = true
		}
		if time.Since(heard) > k.session {
			s.hold(ctx, nil)
			joined = false
		}
		sleep(ctx, backoff)
		backoff = min(2*backoff, maxBackoff)
	}
}

// step sends a heartbeat, or joins.
func (s *sharing) step(ctx context.Context, joined bool) error {
	if joined {
		return s.member.beat(ctx)
	}
	given, err := s.member.join(ctx, slices.Sorted(maps.Keys(s.claims)))
	if err != nil {
		return err
	}
	// In this order no lost claim can commit in the new generation, and no new claim lacks one.
	s.release(given)
	s.sit(&seat{member: s.member.id, generation: s.member.generation, replaced: make(chan struct{})})
	s.hold(ctx, given)
	return nil
}

func (s *sharing) rest(ctx context.Context) {
	timer := time.NewTimer(heartbeatEvery)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-s.nudge:
	case <-ctx.Done():
	}
}

// sit wakes the commits that wait for a new generation; with nil, none will come.
func (s *sharing) sit(next *seat) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.seat != nil {
		close(s.seat.replaced)
	}
	if next != nil {
		s.seat = next
	}
}

func (s *sharing) currentSeat() *seat {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.seat
}

// release ends the work on every partition but those kept.
func (s *sharing) release(kept []int32) {
	for partition, c := range s.claims {
		if !slices.Contains(kept, partition) {
			c.cancel()
			close(c.lost)
			delete(s.claims, partition)
		}
	}
}

// hold runs work on exactly these partitions.
func (s *sharing) hold(ctx context.Context, partitions []int32) {
	s.release(partitions)
	for _, partition := range partitions {
		if s.claims[partition] == nil {
			s.start(ctx, partition)
		}
	}
}

func (s *sharing) start(ctx context.Context, partition int32) {
	ctx, cancel := context.WithCancel(ctx)
	c := &claim{sharing: s, partition: partition, cancel: cancel, lost: make(chan struct{})}
	earlier, done := s.done[partition], make(chan struct{})
	s.claims[partition], s.done[partition] = c, done
	s.running.Go(func() {
		defer close(done)
		if earlier != nil {
			<-earlier // one process never works on a partition twice at once
		}
		if ctx.Err() != nil {
			return
		}
		if err := s.work(ctx, c); err != nil && ctx.Err() == nil {
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.err == nil {
				s.err = err
			}
			s.stop()
		}
	})
}
