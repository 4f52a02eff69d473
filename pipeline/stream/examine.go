package stream

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/createtopics"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

// Clocks that differ by more than the first make decisions early or late by as much.
// Beyond the second, events that are stamped "now" are rejected as being ahead of their arrival.
const (
	noticeableSkew = 2 * time.Second
	harmfulSkew    = 5 * time.Minute
)

// Examine checks all that a market needs of the cluster: its brokers, this user's rights on the topics and groups,
// the topics or else that they can be created, and the brokers' clocks. It also reports what is sound.
// It leaves the market as it is, and writes only to a topic of its own, which it then deletes if it may.
func (k *Kafka) Examine(ctx context.Context, market string, topics []Topic, groups []string) ([]Finding, error) {
	cluster, err := k.metadata(ctx)
	if err != nil {
		return nil, k.fail("list the brokers", err)
	}
	findings := k.examineBrokers(ctx, cluster)
	for _, part := range []struct {
		subject string
		examine func() ([]Finding, error)
	}{
		{"topics", func() ([]Finding, error) { return k.examineTopics(ctx, topics, k.copies(cluster)) }},
		{"groups", func() ([]Finding, error) { return k.examineGroups(ctx, groups, topics[0].Name), nil }},
		{"clocks", func() ([]Finding, error) {
			return k.examineClocks(ctx, TopicsOf(market).clock(), len(cluster.Brokers)), nil
		}},
	} {
		found, err := part.examine()
		if findings = append(findings, found...); err != nil {
			findings = append(findings, failed(Fault, part.subject, err))
		}
	}
	return findings, ctx.Err()
}

// failed makes a finding of an error.
func failed(severity Severity, subject string, err error) Finding {
	if refused, ok := errors.AsType[refusedError](err); ok {
		return Finding{severity, "refused", subject, refused.cause.Error(), refused.remedy}
	}
	return Finding{severity, noAnswer, subject, err.Error(), "mend the brokers, and check again"}
}

func (k *Kafka) examineBrokers(ctx context.Context, cluster *metadata.Response) (findings []Finding) {
	for _, broker := range cluster.Brokers {
		if _, err := k.lookUp(ctx, broker.NodeID, nil); err != nil {
			addr := net.JoinHostPort(broker.Host, strconv.Itoa(int(broker.Port)))
			findings = append(findings, Finding{
				Fault, noAnswer, fmt.Sprintf("broker %d", broker.NodeID), fmt.Sprintf("no answer at %s: %v", addr, err),
				"start it, open the way to it, or correct its advertised.listeners",
			})
		}
	}
	if n := len(cluster.Brokers); findings == nil {
		findings = append(findings, Finding{Sound, "brokers", "brokers", fmt.Sprintf("%d of %d answer", n, n), ""})
	}
	return findings
}

func (k *Kafka) examineTopics(ctx context.Context, topics []Topic, copies int) (findings []Finding, err error) {
	var listed map[string]metadata.ResponseTopic
	if err := k.retry(ctx, func() (err error) { listed, err = k.lookUp(ctx, anyBroker, topics); return err }); err != nil {
		return nil, err
	}
	var missing []createtopics.RequestTopic
	var single []string
	for _, topic := range topics {
		found := listed[topic.Name]
		if lacking := lackingRights(found); len(lacking) > 0 {
			findings = append(findings, Finding{
				Fault, "denied", topic.Name, "access is denied", "grant muster's user " + strings.Join(lacking, " and ") + " on the topic " + topic.Name,
			})
		}
		if kafka.Error(found.ErrorCode) == kafka.UnknownTopicOrPartition {
			missing = append(missing, creation(topic, copies))
		}
		if len(found.Partitions) > 0 && len(found.Partitions[0].ReplicaNodes) < copies {
			single = append(single, topic.Name)
		}
	}
	if findings == nil {
		findings = append(findings, Finding{Sound, "rights", "rights", "the cluster denies neither Read nor Write on any topic", ""})
	}
	for _, name := range single {
		findings = append(findings, Finding{
			Warning, "copies", name, fmt.Sprintf("it has fewer than %d copies", copies), "add copies with kafka-reassign-partitions.sh",
		})
	}
	amiss, err := k.Inspect(ctx, topics...)
	if err == nil && len(missing) > 0 {
		var warnings []Finding
		warnings, err = k.create(ctx, missing, true)
		amiss = append(amiss, warnings...)
	}
	if err == nil && len(amiss) == 0 && !slices.ContainsFunc(findings, func(f Finding) bool { return f.Severity > Sound }) {
		detail := fmt.Sprintf("%d are as the market needs them", len(topics)-len(missing))
		if len(missing) > 0 {
			detail += fmt.Sprintf(", and muster can create the other %d", len(missing))
		}
		amiss = []Finding{{Sound, "topics", "topics", detail, ""}}
	}
	return append(findings, amiss...), err
}

// lackingRights reads the bits of the operations that a user may do. A cluster that does not tell sets none of them.
func lackingRights(topic metadata.ResponseTopic) (lacking []string) {
	if kafka.Error(topic.ErrorCode) == kafka.TopicAuthorizationFailed {
		return []string{"Read", "Write"}
	}
	allowed := topic.TopicAuthorizedOperations
	if allowed > 0 && allowed>>kafka.ACLOperationTypeRead&1 == 0 {
		lacking = append(lacking, "Read")
	}
	if allowed > 0 && allowed>>kafka.ACLOperationTypeWrite&1 == 0 {
		lacking = append(lacking, "Write")
	}
	return lacking
}

// examineGroups asks to join each group under a member's id that no broker has given out.
// The coordinator checks the rights and the session timeout before the id, so the group is not disturbed.
func (k *Kafka) examineGroups(ctx context.Context, groups []string, topic string) (findings []Finding) {
	for _, group := range groups {
		stranger := member{kafka: k, group: group, topic: topic, id: "muster-doctor"}
		err := k.retry(ctx, func() error { _, err := stranger.enter(ctx, nil); return err })
		if err != nil && !errors.Is(err, kafka.UnknownMemberId) && !errors.Is(err, kafka.GroupIdNotFound) {
			finding, _ := k.explain(access{verb: joining, topic: topic, group: group}, err)
			findings = append(findings, finding)
		}
	}
	if findings == nil {
		findings = append(findings, Finding{Sound, "groups", "groups", fmt.Sprintf("%d can be joined, with a session timeout of %v", len(groups), k.session), ""})
	}
	return findings
}

// examineClocks has each broker stamp a record, since no request of Kafka's gives the time.
func (k *Kafka) examineClocks(ctx context.Context, topic string, brokers int) (findings []Finding) {
	unchecked := func(detail string) []Finding {
		return []Finding{{Warning, "unchecked", "clocks", "they are unchecked: " + detail, "compare this machine's clock with the brokers' by other means"}}
	}
	probe := Topic{Name: topic, Partitions: brokers, Retention: time.Hour, BrokerTime: true}
	if err := k.Ensure(ctx, probe); err != nil {
		return unchecked(failed(Warning, topic, err).Detail)
	}
	defer func() {
		if err := k.deleteTopics(context.WithoutCancel(ctx), []string{topic}); err != nil {
			findings = append(findings, Finding{Sound, "left", topic, "muster's user cannot delete this topic, so it stays for the next check", ""})
		}
	}()
	if settings, err := k.topicSettings(ctx, []Topic{probe}); err == nil && settings[topic]["message.timestamp.type"] == "CreateTime" {
		return unchecked("the brokers do not stamp the records of " + topic)
	}
	partitions, err := k.Partitions(ctx, topic)
	var worst time.Duration
	for p := 0; err == nil && p < partitions; p++ {
		var skew time.Duration
		if skew, err = k.skew(ctx, topic, p); skew.Abs() > worst.Abs() {
			worst = skew
		}
	}
	if err != nil {
		return unchecked(failed(Warning, topic, err).Detail)
	}
	return []Finding{judgeSkew(worst)}
}

// skew gives how far at least the clock of a partition's leader is ahead of this machine's, or behind it if negative.
func (k *Kafka) skew(ctx context.Context, topic string, partition int) (time.Duration, error) {
	q := &queue{partition: partition, records: []*Record{{}}}
	before := time.Now().UnixMilli()
	if err := k.retry(ctx, func() error { return k.writePass(ctx, topic, []*queue{q}) }); err != nil {
		return 0, err
	}
	after := time.Now().UnixMilli()
	records, _, err := k.Fetch(ctx, topic, partition, q.landedAt, requestTimeout)
	if len(records) == 0 {
		return 0, errors.Join(errors.New("the stamped record was not read back"), err)
	}
	stamp := records[0].UnixMilli
	return time.Duration(stamp-min(max(stamp, before), after)) * time.Millisecond, nil
}

func judgeSkew(skew time.Duration) Finding {
	if skew.Abs() <= noticeableSkew {
		return Finding{Sound, "clock", "clocks", fmt.Sprintf("the brokers' are within %v of this machine's", noticeableSkew), ""}
	}
	f, side := Finding{Severity: Warning, Code: "clock", Subject: "clocks", Remedy: "keep every machine's clock in step, with NTP"}, "ahead of"
	if skew < 0 {
		side = "behind"
	}
	if skew.Abs() >= harmfulSkew {
		f.Severity = Fault
	}
	f.Detail = fmt.Sprintf("a broker's is %v %s this machine's", skew.Abs().Round(time.Second), side)
	return f
}
