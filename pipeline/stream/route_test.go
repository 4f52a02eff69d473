package stream_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/internal/testservers/proxy"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

func TestAGroupsRequestsGoToItsCoordinator(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{}, kfake.NumBrokers(3))
	var seen sync.Map // request keys
	var beats atomic.Int32
	cluster.Control(func(request kmsg.Request) (kmsg.Response, error, bool) {
		switch key := kmsg.Key(request.Key()); key {
		case kmsg.JoinGroup, kmsg.SyncGroup, kmsg.Heartbeat, kmsg.OffsetCommit, kmsg.OffsetFetch, kmsg.LeaveGroup:
			seen.Store(fmt.Sprint(key.Name(), " at ", cluster.CurrentNode()), cluster.CurrentNode())
			if key == kmsg.Heartbeat {
				beats.Add(1)
			}
		default:
		}
		return nil, nil, false //nolint:nilnil // the broker goes on to handle it
	})
	for n := 0; cluster.CoordinatorFor(f.group) == 0; n++ { // the client was given broker 0
		f.group = fmt.Sprint("group-", n)
	}
	member := f.share()
	member.await(t, 1, 1)
	must(t, member.claim(0).Commit(t.Context(), stream.Position{Offset: 1}))
	_, _, err := f.log.Committed(t.Context(), f.group, f.topic, 0)
	must(t, err)
	testservers.Await(t, "a heartbeat has come", func() bool { return beats.Load() > 0 })
	member.leave()

	kinds := 0
	for request, broker := range seen.Range {
		if kinds++; broker != cluster.CoordinatorFor(f.group) {
			t.Errorf("%v, and the coordinator is %d", request, cluster.CoordinatorFor(f.group))
		}
	}
	if kinds != 6 {
		t.Errorf("%d kinds of request were seen, want 6", kinds)
	}
}

func TestAMemberFollowsItsCoordinator(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{}, kfake.NumBrokers(3))
	member := f.share()
	member.await(t, 1, 1)
	for before := cluster.CoordinatorFor(f.group); cluster.CoordinatorFor(f.group) == before; {
		cluster.RehashCoordinators()
	}
	must(t, member.claim(0).Commit(t.Context(), stream.Position{Offset: 1}))
	member.await(t, 1, 1)
}

// On three brokers, each is the coordinator of some of these groups.
func TestIdleGroupsStayAtOneGeneration(t *testing.T) {
	if !testservers.Real {
		t.Skip("it takes two session timeouts, so it is left to make test-real")
	}
	t.Parallel()
	f := onServers(t, stream.Topic{})
	groups, members := map[int32]string{}, map[string]*sharer{}
	for n := 0; len(groups) < 3 && n < 100; n++ {
		find := kmsg.NewPtrFindCoordinatorRequest()
		find.CoordinatorKey = stream.Group(f.Market, fmt.Sprint("idle-", n))
		found, err := find.RequestWith(t.Context(), f.other())
		must(t, err)
		groups[found.NodeID] = find.CoordinatorKey
	}
	for _, f.group = range groups {
		members[f.group] = f.share()
		members[f.group].await(t, 1, 1)
	}
	time.Sleep(2*stream.DefaultSessionTimeout + time.Second) // the test is that nothing happens
	for group, member := range members {
		member.await(t, 1, 1)
		describe := kmsg.NewPtrDescribeGroupsRequest()
		describe.Groups = []string{group}
		described, err := daemon.Ask[*kmsg.DescribeGroupsResponse](t.Context(), []string{f.Kafka}, describe)
		must(t, err)
		// Kafka tells a group's generation only by refusing a heartbeat of another.
		beat := &kmsg.HeartbeatRequest{Group: group, Generation: 1, MemberID: described.Groups[0].Members[0].MemberID}
		if answer, err := beat.RequestWith(t.Context(), f.other()); err != nil || answer.ErrorCode != 0 {
			t.Errorf("%s is not at its first generation: %+v, %v", group, answer, err)
		}
	}
	if len(members) < 3 {
		t.Errorf("the groups have %d coordinators, want 3", len(members))
	}
}

func TestTheClusterStaysInReachWithoutTheBrokerThatWasNamed(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{}, kfake.NumBrokers(3))
	must(t, cluster.MoveTopicPartition(f.topic, 0, 0))
	f.append("before")
	must(t, cluster.RemoveNode(0))
	f.append("after")
	f.expect(0, "before", "after")
}

func TestASilentBrokerIsPassedOver(t *testing.T) {
	t.Parallel()
	f, _ := onFake(t, stream.Topic{})
	silent, err := proxy.Start(f.Kafka)
	must(t, err)
	t.Cleanup(silent.Close)
	var asked atomic.Int32
	silent.Spy(func([]byte) bool {
		asked.Add(1)
		<-t.Context().Done()
		return true
	})
	log, err := stream.Dial(t.Context(), stream.Config{Brokers: []string{silent.Addr(), f.Kafka}})
	must(t, err)
	log.Close()
	testservers.Await(t, "the silent broker has been asked", func() bool { return asked.Load() > 0 })
}
