package stream_test

import (
	"errors"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// withPolicy has the cluster refuse, without saying why, a request with a topic whose settings the policy does not allow.
func withPolicy(cluster *kfake.Cluster, allows func(settings []string) bool) {
	cluster.ControlKey(int16(kmsg.CreateTopics), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		response, refuse := request.ResponseKind().(*kmsg.CreateTopicsResponse), false
		for _, topic := range request.(*kmsg.CreateTopicsRequest).Topics {
			var settings []string
			for _, c := range topic.Configs {
				settings = append(settings, c.Name)
			}
			refuse = refuse || !allows(settings)
			response.Topics = append(response.Topics, kmsg.CreateTopicsResponseTopic{Topic: topic.Topic, ErrorCode: kerr.PolicyViolation.Code})
		}
		return response, nil, refuse
	})
}

func TestOnlyTheSettingsThatAClusterRefusesAreLeftOut(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{}, kfake.NumBrokers(3))
	withPolicy(cluster, func(settings []string) bool {
		return !slices.Contains(settings, "segment.ms") && !slices.Contains(settings, "min.insync.replicas") && slices.Contains(settings, "retention.ms")
	})
	var logged strings.Builder
	config := f.Config()
	config.Logger = slog.New(slog.NewTextHandler(&logged, nil))
	log, err := stream.Dial(t.Context(), config)
	must(t, err)
	defer log.Close()

	must(t, log.Ensure(t.Context(), stream.Topic{Name: "managed", Partitions: 2, Retention: time.Hour, BrokerTime: true}))
	has := cluster.TopicInfo("managed").Configs
	if len(has) != 4 || *has["retention.ms"] != "3600000" || *has["message.timestamp.type"] != "LogAppendTime" {
		t.Errorf("the topic has %v", has)
	}
	if text := logged.String(); !strings.Contains(text, "level=WARN") || !strings.Contains(text, "does not allow segment.ms=900000, min.insync.replicas=2 (") {
		t.Errorf("the log has %q", text)
	}
}

func TestATopicThatIsRefusedWhateverItsSettingsIsAnError(t *testing.T) {
	t.Parallel()
	f, cluster := onFake(t, stream.Topic{})
	withPolicy(cluster, func([]string) bool { return false })
	err := f.log.Ensure(t.Context(), stream.Topic{Name: "managed", Partitions: 1})
	if !errors.Is(err, stream.ErrRefused) || !strings.Contains(err.Error(), "managed: Policy Violation; set --kafka-replication") {
		t.Errorf("got %v", err)
	}
}
