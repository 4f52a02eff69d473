package stream_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/embedded"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

// sharer is a member whose work does nothing but hold its claims.
type sharer struct {
	claims       sync.Map // by partition
	held, starts atomic.Int32
	leave        func()
}

func (f *fixture) share() *sharer { return f.shareOn(f.Log(f.t)) }

func (f *fixture) shareOn(log stream.Log) *sharer {
	s := &sharer{}
	ctx, cancel := context.WithCancel(f.t.Context())
	done := make(chan error)
	go func() {
		done <- log.Share(ctx, f.group, f.topic, stream.AllPartitions, func(ctx context.Context, c stream.Claim) error {
			s.claims.Store(c.Partition(), c)
			s.starts.Add(1)
			s.held.Add(1)
			defer s.held.Add(-1)
			<-ctx.Done()
			return ctx.Err()
		})
	}()
	s.leave = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			f.t.Errorf("Share: %v", err)
		}
	})
	f.t.Cleanup(s.leave)
	return s
}

func (s *sharer) claim(partition int) stream.Claim {
	c, _ := s.claims.Load(partition)
	return c.(stream.Claim)
}

func (s *sharer) await(t *testing.T, held, starts int32) {
	t.Helper()
	testservers.Await(t, "the member has its share", func() bool { return s.held.Load() == held && s.starts.Load() >= starts })
	if got := s.starts.Load(); got != starts {
		t.Errorf("work was started %d times, want %d", got, starts)
	}
}

func TestWorkGoesOnThroughRebalances(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{Partitions: 4})
	first := f.share()
	first.await(t, 4, 4)

	second := f.share()
	testservers.Await(t, "the second member has its share", func() bool {
		must(t, first.claim(0).Commit(t.Context(), stream.Position{Offset: 1}))
		return second.held.Load() == 2
	})
	first.await(t, 2, 4)
	if err := first.claim(3).Commit(t.Context(), stream.Position{Offset: 1}); err == nil {
		t.Error("a claim that was taken away could still commit")
	}

	second.leave()
	first.await(t, 4, 6)
}

func TestPositionsAreKeptWithTheirNotes(t *testing.T) {
	t.Parallel()
	f := onServers(t, stream.Topic{})
	if at, ok, err := f.log.Committed(t.Context(), f.group, f.topic, 0); ok || err != nil {
		t.Errorf("an unknown group gave %v, %v, %v", at, ok, err)
	}
	want := stream.Position{Offset: 0, Note: "as it stopped"}
	ctx, cancel := context.WithCancel(t.Context())
	must(t, f.log.Share(ctx, f.group, f.topic, stream.AllPartitions, func(ctx context.Context, c stream.Claim) error {
		if at, ok, err := f.log.Committed(ctx, f.group, f.topic, 0); ok || err != nil {
			t.Errorf("a new group gave %v, %v, %v", at, ok, err)
		}
		cancel()
		return c.Commit(context.WithoutCancel(ctx), want)
	}))
	if at, ok, err := f.log.Committed(t.Context(), f.group, f.topic, 0); at != want || !ok || err != nil {
		t.Errorf("got %v, %v, %v; want %v", at, ok, err, want)
	}
}

func TestFailedWorkEndsTheShareAndLeavesTheGroup(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{Partitions: 2})
	failure := errors.New("failure")
	err := f.log.Share(t.Context(), f.group, f.topic, stream.AllPartitions, func(ctx context.Context, c stream.Claim) error {
		if c.Partition() == 0 {
			return failure
		}
		<-ctx.Done()
		return ctx.Err()
	})
	if members := cluster.GroupInfo(f.group).Members; !errors.Is(err, failure) || len(members) > 0 {
		t.Errorf("got %v, with %d members left", err, len(members))
	}
}

func TestADroppedMemberStartsItsWorkAfresh(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	member := f.share()
	member.await(t, 1, 1)
	evict := kmsg.NewPtrLeaveGroupRequest()
	evict.Group, evict.Members = f.group, []kmsg.LeaveGroupRequestMember{{MemberID: cluster.GroupInfo(f.group).Members[0].MemberID}}
	response, err := evict.RequestWith(t.Context(), f.other())
	must(t, errors.Join(err, kerr.ErrorForCode(response.ErrorCode)))
	member.await(t, 1, 2)
}

func TestEverythingResumesAfterABrokerRestart(t *testing.T) {
	t.Parallel()
	options := embedded.Options{DataDir: t.TempDir()}
	servers, err := embedded.Start(options)
	must(t, err)
	t.Cleanup(func() { must(t, servers.Close()) })
	options.KafkaListen = servers.KafkaAddr()
	f := newFixture(t, testservers.Servers{Kafka: servers.KafkaAddr(), Market: "test"}, stream.Topic{})
	member := f.share()
	member.await(t, 1, 1)
	f.append("before")

	must(t, servers.Close())
	if f.log.Ping(t.Context()) == nil {
		t.Error("a stopped broker answered")
	}
	servers, err = embedded.Start(options)
	must(t, err)

	f.append("after")
	f.expect(0, "before", "after")
	member.await(t, 1, 2)
	must(t, member.claim(0).Commit(t.Context(), stream.Position{Offset: 2}))
}
