package stream

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/describeconfigs"
	"github.com/segmentio/kafka-go/protocol/metadata"
)

// Inspect compares those of the topics that exist with their descriptions, and gives what is amiss. It changes nothing.
func (k *Kafka) Inspect(ctx context.Context, topics ...Topic) (findings []Finding, err error) {
	err = k.retry(ctx, func() error {
		listed, err := k.lookUp(ctx, anyBroker, topics)
		if err != nil {
			return err
		}
		settings, err := k.topicSettings(ctx, topics)
		if err != nil {
			return err
		}
		findings = nil
		var unchecked []string
		for _, want := range topics {
			found := listed[want.Name]
			if len(found.Partitions) == 0 {
				continue
			}
			findings = append(findings, comparePartitions(want, found.Partitions)...)
			if settings[want.Name] == nil {
				unchecked = append(unchecked, want.Name)
				continue
			}
			kept, err := k.keptByCompaction(ctx, want.Name, settings[want.Name])
			if err != nil {
				return err
			}
			if kept {
				delete(settings[want.Name], "cleanup.policy")
				delete(settings[want.Name], "retention.ms")
			}
			findings = append(findings, compareSettings(want, len(found.Partitions[0].ReplicaNodes), settings[want.Name])...)
		}
		if len(unchecked) > 0 {
			findings = append(findings, Finding{
				Warning, "unchecked", unchecked[0], fmt.Sprintf("its settings cannot be read, so they are unchecked (%d such topics in all)", len(unchecked)),
				"grant muster's user DescribeConfigs on the market's topics",
			})
		}
		return nil
	})
	return findings, k.fail("inspect topics", err)
}

func comparePartitions(want Topic, partitions []metadata.ResponsePartition) (findings []Finding) {
	add := func(severity Severity, code, detail, remedy string) {
		findings = append(findings, Finding{severity, code, want.Name, detail, remedy})
	}
	switch n := len(partitions); {
	case want.AnyPartitions:
		want.Partitions = n
	case n < want.Partitions:
		add(Fault, "partitions", fmt.Sprintf("it has only %d of the %d partitions that the market needs", n, want.Partitions),
			fmt.Sprintf("add partitions: kafka-topics.sh --alter --topic %s --partitions %d", want.Name, want.Partitions))
	case n > want.Partitions && want.NoSparePartitions:
		add(Fault, "partitions", fmt.Sprintf("it has %d partitions, and the market needs exactly %d", n, want.Partitions),
			fmt.Sprintf("delete the topic, and let muster create it or create it with --partitions %d", want.Partitions))
	case n > want.Partitions:
		add(Warning, "partitions", fmt.Sprintf("it has %d partitions, and the market uses only the first %d", n, want.Partitions),
			"leave the others empty, since Kafka cannot remove them")
	}
	used := partitions[:min(len(partitions), want.Partitions)]
	if slices.ContainsFunc(used, func(p metadata.ResponsePartition) bool { return p.LeaderID < 0 }) {
		add(Fault, "no_leader", "a partition has no leader", "bring back the brokers that hold it, and check their disks")
	} else if slices.ContainsFunc(used, func(p metadata.ResponsePartition) bool { return len(p.IsrNodes) < len(p.ReplicaNodes) }) {
		add(Warning, "replicas", "some of its copies are not in sync", "check that every broker is up and has room on its disk")
	}
	return findings
}

// compareSettings passes over a setting that the cluster does not show.
func compareSettings(want Topic, copies int, has map[string]string) (findings []Finding) {
	change := func(severity Severity, code, name, value, harm string) {
		findings = append(findings, Finding{
			severity, code, want.Name, fmt.Sprintf("%s is %s, so %s", name, has[name], harm),
			fmt.Sprintf("change it: kafka-configs.sh --alter --topic %s --add-config %s=%s", want.Name, name, value),
		})
	}
	// below is false for -1, which is no limit.
	below := func(name string, least int64) bool {
		n, err := strconv.ParseInt(has[name], 10, 64)
		return err == nil && n >= 0 && n < least
	}
	if strings.Contains(has["cleanup.policy"], "compact") {
		change(Fault, "cleanup_policy", "cleanup.policy", "delete", "Kafka refuses some of the market's records and removes others")
	}
	switch {
	case below("retention.ms", want.LeastRetention.Milliseconds()):
		change(Fault, "retention", "retention.ms", retentionMs(want.Retention), "Kafka will remove records without which the market cannot start again")
	case below("retention.ms", want.Retention.Milliseconds()), want.Retention == 0 && below("retention.ms", ForEver.Milliseconds()):
		change(Warning, "retention", "retention.ms", retentionMs(want.Retention), "records are not kept for as long as the market asks")
	}
	if size, err := strconv.ParseInt(has["retention.bytes"], 10, 64); err == nil && size >= 0 {
		change(Warning, "retention_bytes", "retention.bytes", "-1", "a busy market loses records before their time")
	}
	if below("max.message.bytes", defaultRecordBytes) {
		change(Warning, "record_size", "max.message.bytes", "1048588", "a large event or decision may not fit")
	}
	if want.BrokerTime && has["message.timestamp.type"] == "CreateTime" {
		change(Warning, "timestamps", "message.timestamp.type", "LogAppendTime", "a producer whose clock runs ahead goes unnoticed")
	}
	if copies >= 3 && below("min.insync.replicas", 2) {
		change(Warning, "durability", "min.insync.replicas", "2", "one broker's loss can take acknowledged records with it")
	}
	if copies >= 2 && has["min.insync.replicas"] != "" && !below("min.insync.replicas", int64(copies)) {
		change(Warning, "availability", "min.insync.replicas", strconv.Itoa(copies-1), "the market stalls whenever one broker is down")
	}
	if copies >= 2 && has["unclean.leader.election.enable"] == "true" {
		change(Warning, "unclean_election", "unclean.leader.election.enable", "false", "an election can lose acknowledged records")
	}
	return findings
}

// ForEver is a retention that is as good as none.
const ForEver = 10 * 365 * 24 * time.Hour

// topicSettings gives each topic's settings by name. It leaves out a topic whose settings the cluster will not show.
func (k *Kafka) topicSettings(ctx context.Context, topics []Topic) (map[string]map[string]string, error) {
	request := &describeconfigs.Request{}
	for _, topic := range topics {
		request.Resources = append(request.Resources, describeconfigs.RequestResource{
			ResourceType: int8(kafka.ResourceTypeTopic), ResourceName: topic.Name,
		})
	}
	response, err := send[*describeconfigs.Response](ctx, k, request, requestTimeout)
	if err != nil {
		return nil, err
	}
	settings := map[string]map[string]string{}
	for _, topic := range response.Resources {
		if topic.ErrorCode != 0 {
			continue
		}
		settings[topic.ResourceName] = map[string]string{}
		for _, entry := range topic.ConfigEntries {
			settings[topic.ResourceName][entry.ConfigName] = entry.ConfigValue
		}
	}
	return settings, nil
}

// lookUp asks a broker about the topics now, with this user's rights on each.
func (k *Kafka) lookUp(ctx context.Context, broker int32, topics []Topic) (map[string]metadata.ResponseTopic, error) {
	request := &metadata.Request{TopicNames: []string{}, IncludeTopicAuthorizedOperations: true}
	for _, topic := range topics {
		request.TopicNames = append(request.TopicNames, topic.Name)
	}
	response, err := sendUnseen[*metadata.Response](ctx, k, broker, request)
	if err != nil {
		return nil, err
	}
	listed := map[string]metadata.ResponseTopic{}
	for _, topic := range response.Topics {
		slices.SortFunc(topic.Partitions, func(a, b metadata.ResponsePartition) int { return int(a.PartitionIndex - b.PartitionIndex) })
		listed[topic.Name] = topic
	}
	return listed, nil
}
