package stream

import (
	"context"
	"errors"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/findcoordinator"
	"github.com/segmentio/kafka-go/protocol/heartbeat"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

// Where each request goes:
//
//	produce, fetch, list offsets                        the partition's leader
//	join, sync, heartbeat, leave, offsets of a group    the group's coordinator
//	create and delete topics                            the broker that the metadata names as controller
//	list groups                                         every broker
//	metadata, find coordinator, ping                    the contact: any one broker that answers

// headStart is how long a broker has to become the contact before the next is asked as well.
const headStart = 300 * time.Millisecond

var errOtherCluster = errors.New("a former broker's address now belongs to another cluster")

// routes is what the client knows of the way to each broker. It is safe for concurrent use.
type routes struct {
	mu           sync.Mutex
	resets       int
	contact      *contact         // nil until one is needed
	coordinators map[string]int32 // by group

	// The brokers that the last contact listed. They keep the cluster in reach when those in the Config are down.
	listed    []string
	clusterID string
}

// contact is the search for a broker that describes the cluster. The other fields are set before found is closed.
type contact struct {
	found chan struct{}
	addr  net.Addr
	err   error
}

// contactAddr gives the contact's address, for which the transport keeps the cluster's layout and its connections.
func (k *Kafka) contactAddr(ctx context.Context) (net.Addr, error) {
	r := &k.routes
	r.mu.Lock()
	if r.contact == nil {
		r.contact = &contact{found: make(chan struct{})}
		go k.findContact(r.contact, k.candidates(), r.clusterID)
	}
	c := r.contact
	r.mu.Unlock()
	select {
	case <-c.found:
		return c.addr, c.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// candidates begins with another broker after each reset, since one that is cut off
// from its cluster goes on answering, with a layout that is out of date.
func (k *Kafka) candidates() []string {
	all := slices.Clone(k.seeds)
	for _, addr := range k.routes.listed {
		if !slices.Contains(all, addr) {
			all = append(all, addr)
		}
	}
	first := k.routes.resets % len(all)
	return slices.Concat(all[first:], all[:first])
}

func (k *Kafka) findContact(c *contact, candidates []string, clusterID string) {
	defer close(c.found)
	answer := k.firstToAnswer(candidates, clusterID)
	c.addr, c.err = answer.addr, answer.err
	r := &k.routes
	r.mu.Lock()
	defer r.mu.Unlock()
	if c.err != nil || k.open.Err() != nil {
		if r.contact == c {
			r.contact = nil
		}
		k.transport.CloseIdleConnections() // or the transport would repeat the error without asking again
		return
	}
	r.listed, r.clusterID = nil, answer.cluster.ClusterID
	for _, broker := range answer.cluster.Brokers {
		r.listed = append(r.listed, net.JoinHostPort(broker.Host, strconv.Itoa(int(broker.Port))))
	}
}

type description struct {
	addr    net.Addr
	cluster *metadata.Response
	err     error
}

// firstToAnswer asks the candidates in turn, without waiting out one that is frozen. If all fail it gives the last failure.
func (k *Kafka) firstToAnswer(candidates []string, clusterID string) (last description) {
	ctx, cancel := context.WithTimeout(k.open, requestTimeout)
	defer cancel()
	answers := make(chan description, len(candidates))
	for asked, failed := 0, 0; failed < len(candidates); {
		var impatience <-chan time.Time
		if asked < len(candidates) {
			go func(addr string) { answers <- k.describe(ctx, addr, clusterID) }(candidates[asked])
			asked, impatience = asked+1, time.After(headStart)
		}
		select {
		case last = <-answers:
			if last.err == nil {
				return last
			}
			failed++
		case <-impatience:
		}
	}
	return last
}

func (k *Kafka) describe(ctx context.Context, broker, clusterID string) description {
	d := description{addr: kafka.TCP(broker)}
	response, err := k.transport.RoundTrip(ctx, d.addr, &metadata.Request{})
	if d.err = err; err != nil {
		return d
	}
	d.cluster = response.(*metadata.Response)
	if d.cluster.ClusterID != clusterID && !slices.Contains(k.seeds, broker) {
		d.err = errOtherCluster
	}
	return d
}

// groupOf names the group whose coordinator must get a request, if there is one.
func groupOf(request protocol.Message) (group string, ok bool) {
	switch r := request.(type) {
	case *heartbeat.Request: // kafka-go does not know that this is one
		return r.GroupID, true
	case protocol.GroupMessage:
		return r.Group(), true
	}
	return "", false
}

// coordinator remembers its answers, so that a heartbeat depends on no other broker than the one that it is for.
func (k *Kafka) coordinator(ctx context.Context, group string) (int32, error) {
	r := &k.routes
	r.mu.Lock()
	id, known := r.coordinators[group]
	r.mu.Unlock()
	if known {
		return id, nil
	}
	found, err := send[*findcoordinator.Response](ctx, k, &findcoordinator.Request{Key: group}, requestTimeout)
	if err != nil {
		return 0, err
	}
	if err := refusal(found.ErrorCode); err != nil {
		return 0, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.coordinators == nil {
		r.coordinators = map[string]int32{}
	}
	r.coordinators[group] = found.NodeID
	return found.NodeID, nil
}

// reroute forgets what a failed attempt has cast doubt on. seen is what resetCount gave before the attempt.
func (k *Kafka) reroute(kind fault, seen int) {
	if kind != busy {
		k.reset(seen)
		return
	}
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	clear(k.routes.coordinators)
}

func (k *Kafka) resetCount() int {
	k.routes.mu.Lock()
	defer k.routes.mu.Unlock()
	return k.routes.resets
}

// reset forgets the cluster's layout and the idle connections, unless another
// call has done so since resetCount gave seen. kafka-go has no other way to
// refresh either, and both are stale once a broker has restarted.
func (k *Kafka) reset(seen int) {
	r := &k.routes
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.resets == seen {
		r.resets, r.contact, r.coordinators = r.resets+1, nil, nil
		k.transport.CloseIdleConnections()
	}
}
