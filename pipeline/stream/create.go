package stream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/createtopics"
)

// creation sets everything that muster relies on, whatever the brokers' defaults.
func creation(topic Topic, copies int) createtopics.RequestTopic {
	request := createtopics.RequestTopic{Name: topic.Name, NumPartitions: int32(topic.Partitions), ReplicationFactor: int16(copies)}
	set := func(name string, value any) {
		request.Configs = append(request.Configs, createtopics.RequestConfig{Name: name, Value: fmt.Sprint(value)})
	}
	// In the order in which they are best done without.
	if topic.Retention > 0 {
		// Kafka removes whole segments, and by default keeps one open for a week.
		set("segment.ms", max(topic.Retention/4, 10*time.Minute).Milliseconds())
	}
	set("retention.bytes", -1)
	if topic.MaxRecordBytes > 0 {
		set("max.message.bytes", max(topic.MaxRecordBytes, defaultRecordBytes)+framingBytes)
	}
	if copies >= 3 {
		set("min.insync.replicas", 2)
	}
	if topic.BrokerTime {
		set("message.timestamp.type", "LogAppendTime")
	}
	set("cleanup.policy", "delete")
	set("retention.ms", retentionMs(topic.Retention))
	return request
}

func retentionMs(retention time.Duration) string {
	if retention == 0 {
		return "-1"
	}
	return strconv.FormatInt(retention.Milliseconds(), 10)
}

// create makes the topics or, in a trial, only asks whether it could. It leaves
// out the settings that the cluster will not take, and gives a warning for each such topic.
func (k *Kafka) create(ctx context.Context, topics []createtopics.RequestTopic, trial bool) (warnings []Finding, err error) {
	refused, err := k.offer(ctx, topics, trial)
	for i := 0; err == nil && i < len(topics); i++ {
		topic := topics[i]
		cause := refused[topic.Name]
		if cause == nil {
			continue
		}
		var leftOut []string
		if againstSettings(cause) {
			leftOut, err = k.createWithFewer(ctx, topic, trial)
		}
		if leftOut == nil {
			return warnings, cmp.Or(err, explainCreation(topic, cause))
		}
		remedy := "muster leaves that out, so the cluster's own value holds"
		if needsCompaction(topic.Name, leftOut) && !slices.Contains(leftOut, "cleanup.policy=delete") {
			remedy = "muster has the topic compacted instead, which keeps all its records"
		}
		warnings = append(warnings, Finding{
			Warning, "left_out", topic.Name, fmt.Sprintf("the cluster does not allow %s (%v)", strings.Join(leftOut, ", "), cause), remedy,
		})
	}
	return warnings, err
}

// createWithFewer finds the fewest settings without which the cluster takes a topic, or nil if no choice
// helps. It tries them out, since each service words its refusal differently, and names one setting at most.
func (k *Kafka) createWithFewer(ctx context.Context, topic createtopics.RequestTopic, trial bool) ([]string, error) {
	all := topic.Configs
	choices := make([]uint, 1<<len(all)-1) // a bit for each setting to leave out
	for i := range choices {
		choices[i] = uint(i + 1)
	}
	slices.SortStableFunc(choices, func(a, b uint) int { return bits.OnesCount(a) - bits.OnesCount(b) })
	for _, choice := range choices {
		var leftOut []string
		topic.Configs = nil
		for i, setting := range all {
			if choice>>i&1 == 1 {
				leftOut = append(leftOut, setting.Name+"="+setting.Value)
			} else {
				topic.Configs = append(topic.Configs, setting)
			}
		}
		if needsCompaction(topic.Name, leftOut) {
			if i := slices.IndexFunc(topic.Configs, func(c createtopics.RequestConfig) bool { return c.Name == "cleanup.policy" }); i >= 0 {
				topic.Configs[i].Value = "compact"
			}
		}
		refused, err := k.offer(ctx, []createtopics.RequestTopic{topic}, trial)
		switch cause := refused[topic.Name]; {
		case err != nil:
			return nil, err
		case cause == nil:
			return leftOut, nil
		case !againstSettings(cause):
			return nil, explainCreation(topic, cause)
		}
	}
	return nil, nil
}

// offer makes one request, and gives the cause for each topic that the cluster refuses.
func (k *Kafka) offer(ctx context.Context, topics []createtopics.RequestTopic, trial bool) (refused map[string]error, err error) {
	request := &createtopics.Request{Topics: topics, TimeoutMs: int32(adminTimeout.Milliseconds()), ValidateOnly: trial}
	var response *createtopics.Response
	if trial {
		response, err = sendUnseen[*createtopics.Response](ctx, k, anyBroker, request)
	} else {
		response, err = send[*createtopics.Response](ctx, k, request, adminTimeout)
	}
	if err != nil {
		return nil, err
	}
	refused = map[string]error{}
	for _, topic := range response.Topics {
		if code := kafka.Error(topic.ErrorCode); code != 0 && code != kafka.TopicAlreadyExists {
			refused[topic.Name] = brokerError{code, topic.ErrorMessage}
		}
	}
	return refused, nil
}

// brokerError is an error code with the broker's own words.
type brokerError struct {
	code    kafka.Error
	message string
}

func (e brokerError) Error() string { return strings.TrimSuffix(e.code.Title()+": "+e.message, ": ") }
func (e brokerError) Unwrap() error { return e.code }

func againstSettings(err error) bool {
	return errors.Is(err, kafka.PolicyViolation) || errors.Is(err, kafka.InvalidConfiguration) || errors.Is(err, kafka.InvalidRequest)
}

func explainCreation(topic createtopics.RequestTopic, cause error) error {
	err := fmt.Errorf("%s: %w", topic.Name, cause)
	switch {
	case errors.Is(cause, kafka.TopicAuthorizationFailed):
		return refusedError{err, "grant muster's user Create on the topic, or create it yourself and grant Read and Write"}
	case errors.Is(cause, kafka.InvalidReplicationFactor), againstSettings(cause):
		return refusedError{err, fmt.Sprintf("set --kafka-replication to a number of copies that the cluster allows, in place of %d, or create the topic yourself", topic.ReplicationFactor)}
	}
	return err
}
