//go:build real

package cli

import (
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/internal/testservers/daemon"
)

func TestADeniedWriteIsNamedAndWorkResumesWhenItIsAllowed(t *testing.T) {
	t.Parallel()
	o := newOperator(t)
	o.start()
	topic := o.topics.Assignments
	deny := kmsg.NewPtrCreateACLsRequest()
	for operation, permission := range map[kmsg.ACLOperation]kmsg.ACLPermissionType{
		kmsg.ACLOperationAll: kmsg.ACLPermissionTypeAllow, kmsg.ACLOperationWrite: kmsg.ACLPermissionTypeDeny,
	} {
		deny.Creations = append(deny.Creations, kmsg.CreateACLsRequestCreation{
			ResourceType: kmsg.ACLResourceTypeTopic, ResourceName: topic, ResourcePatternType: kmsg.ACLResourcePatternTypeLiteral,
			Principal: "User:*", Host: "*", Operation: operation, PermissionType: permission,
		})
	}
	_, err := daemon.Ask[*kmsg.CreateACLsResponse](t.Context(), o.Config().Brokers, deny)
	o.check(err)
	remedy := "grant muster's user Write on the topic " + topic
	o.awaitDoctor("FAULT    "+topic+": access is denied", remedy, "faults to mend: 1")

	o.postPair("a")
	o.awaitRefusal("denied", topic, remedy)

	allow := kmsg.NewPtrDeleteACLsRequest()
	allow.Filters = []kmsg.DeleteACLsRequestFilter{{
		ResourceType: kmsg.ACLResourceTypeTopic, ResourceName: &topic, ResourcePatternType: kmsg.ACLResourcePatternTypeLiteral,
		Operation: kmsg.ACLOperationAny, PermissionType: kmsg.ACLPermissionTypeAny,
	}}
	_, err = daemon.Ask[*kmsg.DeleteACLsResponse](t.Context(), o.Config().Brokers, allow)
	o.check(err)
	o.awaitPage("/v1/decisions", `"task":"a"`)
	o.awaitPage("/readyz", "200")
	if strings.Contains(o.page("/metrics"), "muster_kafka_refusals{") {
		t.Error("the refusal is still in the metrics")
	}
}
