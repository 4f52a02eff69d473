package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"golang.org/x/sync/errgroup"
)

// Cluster is a set of Apache Kafka brokers. With three or more, its own topics have
// three copies and min.insync.replicas=2, so it works on without any one of them.
type Cluster struct {
	Brokers []*Kafka // by ID, from 1
}

// StartCluster makes a cluster under dir, with a broker for each of the options, and returns once all serve.
func StartCluster(ctx context.Context, dir string, brokers ...KafkaOptions) (*Cluster, error) {
	jars, err := kafkaJars(ctx)
	if err != nil {
		return nil, err
	}
	c := &Cluster{}
	for i := range brokers {
		c.Brokers = append(c.Brokers, &Kafka{ID: int32(i + 1), Addr: FreeAddr(), controllerAddr: FreeAddr()})
	}
	err = c.each(func(k *Kafka) error { return k.prepare(ctx, dir, jars, c, brokers[k.ID-1]) })
	if err == nil {
		err = c.Start(ctx)
	}
	if err != nil {
		c.Kill()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) each(do func(*Kafka) error) error {
	var all errgroup.Group
	for _, k := range c.Brokers {
		all.Go(func() error { return do(k) })
	}
	return all.Wait()
}

// Start runs every broker at once, since none is ready before most of them are up.
func (c *Cluster) Start(ctx context.Context) error {
	return c.each(func(k *Kafka) error { return k.Start(ctx) })
}

// Kill is kill -9 of every broker.
func (c *Cluster) Kill() {
	for _, k := range c.Brokers {
		k.Kill()
	}
}

// Addrs gives each broker's plain listener.
func (c *Cluster) Addrs() (addrs []string) {
	for _, k := range c.Brokers {
		addrs = append(addrs, k.Addr)
	}
	return addrs
}

// Ask sends one request through a new client of another library than muster's, whose client id no quota on muster covers.
func Ask[R kmsg.Response](ctx context.Context, brokers []string, request kmsg.Request) (R, error) {
	var none R
	client, err := kgo.NewClient(kgo.SeedBrokers(brokers...))
	if err != nil {
		return none, err
	}
	defer client.Close()
	response, err := client.Request(ctx, request)
	if err != nil {
		return none, err
	}
	return response.(R), nil
}

func (c *Cluster) broker(id int32) (*Kafka, error) {
	if id < 1 || int(id) > len(c.Brokers) {
		return nil, fmt.Errorf("there is no broker %d", id)
	}
	return c.Brokers[id-1], nil
}

// Leader gives the broker that leads a topic's first partition.
func (c *Cluster) Leader(ctx context.Context, topic string) (*Kafka, error) {
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
	response, err := Ask[*kmsg.MetadataResponse](ctx, c.Addrs(), request)
	if err != nil {
		return nil, err
	}
	partitions := response.Topics[0].Partitions
	first := slices.IndexFunc(partitions, func(p kmsg.MetadataResponseTopicPartition) bool { return p.Partition == 0 })
	if first < 0 {
		return nil, fmt.Errorf("there is no topic %s", topic)
	}
	return c.broker(partitions[first].Leader)
}

// Coordinator gives the broker that runs a consumer group.
func (c *Cluster) Coordinator(ctx context.Context, group string) (*Kafka, error) {
	request := kmsg.NewPtrFindCoordinatorRequest()
	request.CoordinatorKey = group
	response, err := Ask[*kmsg.FindCoordinatorResponse](ctx, c.Addrs(), request)
	if err != nil {
		return nil, err
	}
	return c.broker(response.NodeID)
}

// InSync gives nil once every broker is back and every copy of every partition has caught up.
func (c *Cluster) InSync(ctx context.Context) error {
	response, err := Ask[*kmsg.MetadataResponse](ctx, c.Addrs(), kmsg.NewPtrMetadataRequest())
	if err != nil {
		return err
	}
	if len(response.Brokers) < len(c.Brokers) {
		return errors.New("a broker is missing")
	}
	for _, topic := range response.Topics {
		for _, p := range topic.Partitions {
			if len(p.ISR) < len(p.Replicas) {
				return fmt.Errorf("%s/%d has %d copies in sync", *topic.Topic, p.Partition, len(p.ISR))
			}
		}
	}
	return nil
}

// ElectPreferredLeaders spreads the partitions over the brokers again, as Kafka does by itself some minutes after a failure.
func (c *Cluster) ElectPreferredLeaders(ctx context.Context) error {
	response, err := Ask[*kmsg.ElectLeadersResponse](ctx, c.Addrs(), kmsg.NewPtrElectLeadersRequest())
	if err != nil {
		return err
	}
	return kerr.ErrorForCode(response.ErrorCode)
}

// SetQuota limits the bytes a second that muster's processes together may read from each broker, and likewise write. 0 lifts the limit.
func (c *Cluster) SetQuota(ctx context.Context, bytesPerSecond int) error {
	entry := kmsg.AlterClientQuotasRequestEntry{Entity: []kmsg.AlterClientQuotasRequestEntryEntity{{Type: "client-id", Name: new("muster")}}}
	for _, key := range []string{"consumer_byte_rate", "producer_byte_rate"} {
		entry.Ops = append(entry.Ops, kmsg.AlterClientQuotasRequestEntryOp{Key: key, Value: float64(bytesPerSecond), Remove: bytesPerSecond == 0})
	}
	request := kmsg.NewPtrAlterClientQuotasRequest()
	request.Entries = append(request.Entries, entry)
	response, err := Ask[*kmsg.AlterClientQuotasResponse](ctx, c.Addrs(), request)
	if err != nil {
		return err
	}
	return kerr.ErrorForCode(response.Entries[0].ErrorCode)
}
