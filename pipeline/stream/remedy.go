package stream

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/segmentio/kafka-go"
)

// rights names the operation that Kafka's ACLs must allow for each verb.
var rights = map[verb]string{reading: "Read", writing: "Write", describing: "Describe", joining: "Read"}

const noAnswer = "no_answer"

// explain says what a failure means to an operator. It is final if waiting cannot help.
func (k *Kafka) explain(a access, err error) (f Finding, final bool) {
	subject := cmp.Or(a.group, a.topic)
	found := func(code, cause, remedy string) Finding {
		return Finding{Fault, code, subject, fmt.Sprintf("cannot %s: %s", a.verb, cause), remedy}
	}
	code, answered := errors.AsType[kafka.Error](err)
	switch {
	case errors.Is(err, errNoToken):
		return found("login", "there is no OAuth token", "mend the token's source, whose error is in the log"), false
	case errors.Is(err, errOverQuota):
		return found("quota", "the broker gives nothing, since muster is over its quota",
			"raise consumer_byte_rate for muster's user or client id, until ten seconds' worth exceeds the largest batch"), false
	case errors.Is(err, errNoPartition):
		return found("partitions", "the topic has too few partitions", "add partitions; `muster doctor` says how many"), true
	case errors.Is(err, ErrNoTopic):
		subject = a.topic
		return found("no_topic", "the topic does not exist, or is hidden from muster's user",
			"grant the user its rights on the topic, or start muster again to create it"), false
	case !answered:
		return found(noAnswer, "no usable answer from its broker",
			"check that every broker is up and can be reached at its advertised address; the log has the error"), false
	}
	switch code {
	case kafka.TopicAuthorizationFailed:
		subject = a.topic
		return found("denied", "access is denied", "grant muster's user "+rights[a.verb]+" on the topic "+a.topic), true
	case kafka.GroupAuthorizationFailed:
		return found("denied", "access is denied", "grant muster's user Read on the group "+a.group), true
	case kafka.SASLAuthenticationFailed:
		return found("login", "the broker rejects muster's credentials", "renew the password or token"), true
	case kafka.InvalidSessionTimeout:
		return found("session_timeout", fmt.Sprintf("the broker does not allow a session timeout of %v", k.session),
			"set --kafka-session-timeout between the brokers' group.min.session.timeout.ms and group.max.session.timeout.ms"), true
	case kafka.InconsistentGroupProtocol:
		return found("group", "another program uses the group", "give that program a group of its own"), true
	case kafka.GroupMaxSizeReached:
		return found("group", "the group is full", "run fewer processes of this role, or raise the brokers' group.max.size"), true
	case kafka.InvalidRecord:
		return found("cleanup_policy", "the topic rejects the record, as a compacted one does", "set cleanup.policy=delete on the topic"), true
	case kafka.InvalidTimestamp:
		return found("clock", "the record's time is too far from the broker's", "bring this machine's clock and the brokers' in step"), true
	case kafka.KafkaStorageError:
		return found("storage", "the broker cannot use its disk", "free space on the broker's disk, or replace it"), false
	case kafka.NotEnoughReplicas, kafka.NotEnoughReplicasAfterAppend:
		return found("replicas", "too few copies are in sync", "bring the missing brokers back, or lower the topic's min.insync.replicas"), false
	case kafka.LeaderNotAvailable, kafka.NotLeaderForPartition, kafka.GroupCoordinatorNotAvailable:
		return found("no_leader", "no broker serves it", "bring back the brokers that hold it, and check their disks"), false
	default:
		return found("other", fmt.Sprintf("the broker answers with error %d (%s)", int(code), code.Title()),
			"look in the broker's log for the cause, such as a full disk or a policy"), false
	}
}
