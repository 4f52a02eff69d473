package parsers

import (
	"errors"
	"regexp"
	"slices"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// render does what 'kubectl kustomize' does, and decodes the result into the
// API's types, refusing unknown fields.
func render(t *testing.T) []runtime.Object {
	scheme := runtime.NewScheme()
	if err := errors.Join(appsv1.AddToScheme(scheme), corev1.AddToScheme(scheme), policyv1.AddToScheme(scheme)); err != nil {
		t.Fatal(err)
	}
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
	rendered, err := krusty.MakeKustomizer(krusty.MakeDefaultOptions()).Run(filesys.MakeFsOnDisk(), "../kubernetes")
	if err != nil {
		t.Fatal(err)
	}
	var objects []runtime.Object
	for _, resource := range rendered.Resources() {
		object, _, err := decoder.Decode([]byte(resource.MustYaml()), nil, nil)
		if err != nil {
			t.Fatalf("%v: %v", resource.CurId(), err)
		}
		objects = append(objects, object)
	}
	return objects
}

func all[T any](objects []runtime.Object) (found []T) {
	for _, object := range objects {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

func TestKubernetes(t *testing.T) {
	objects := render(t)
	deployments, settings := all[*appsv1.Deployment](objects), all[*corev1.ConfigMap](objects)[0]
	selected := func(selector map[string]string) (names []string) {
		for _, d := range deployments {
			if labels.SelectorFromSet(selector).Matches(labels.Set(d.Spec.Template.Labels)) {
				names = append(names, d.Name)
			}
		}
		return names
	}
	selectors := map[string][]map[string]string{"muster-gateway": {all[*corev1.Service](objects)[0].Spec.Selector}}
	for _, budget := range all[*policyv1.PodDisruptionBudget](objects) {
		selectors[budget.Name] = append(selectors[budget.Name], budget.Spec.Selector.MatchLabels)
	}
	for _, role := range roles {
		i := slices.IndexFunc(deployments, func(d *appsv1.Deployment) bool { return d.Name == "muster-"+role })
		if i < 0 {
			t.Fatalf("no %s", role)
		}
		d := deployments[i]
		for _, selector := range append(selectors[d.Name], d.Spec.Selector.MatchLabels) {
			if got := selected(selector); !slices.Equal(got, []string{d.Name}) {
				t.Errorf("a selector of %s takes %v", d.Name, got)
			}
		}
		checkPod(t, role, d.Spec.Template.Spec, settings.Name)
	}
}

var secretName = regexp.MustCompile(`TOKEN|SECRET|PASSWORD|REDIS|WEBHOOK`)

func checkPod(t *testing.T, role string, pod corev1.PodSpec, settings string) {
	c := pod.Containers[0]
	for want, holds := range map[string]bool{
		"run its role":           slices.Equal(c.Args, []string{"up", "--roles", role}),
		"use the named image":    c.Image != "muster",
		"read the settings":      c.EnvFrom[0].ConfigMapRef.Name == settings,
		"have no service links":  !*pod.EnableServiceLinks,
		"live on without Kafka":  c.LivenessProbe.HTTPGet.Path == "/healthz",
		"report its readiness":   c.ReadinessProbe.HTTPGet.Path == "/readyz" && c.ReadinessProbe.HTTPGet.Port.StrVal == c.Ports[0].Name,
		"ask within its limits":  c.Resources.Requests.Memory().Cmp(*c.Resources.Limits.Memory()) < 0 && c.Resources.Requests.Cpu().Cmp(*c.Resources.Limits.Cpu()) < 0,
		"run without privileges": *pod.SecurityContext.RunAsNonRoot && !*c.SecurityContext.AllowPrivilegeEscalation && *c.SecurityContext.ReadOnlyRootFilesystem,
	} {
		if !holds {
			t.Errorf("the %s must %s", role, want)
		}
	}
	for _, variable := range c.Env {
		if secretName.MatchString(variable.Name) && (variable.ValueFrom == nil || variable.ValueFrom.SecretKeyRef == nil) {
			t.Errorf("the %s has %s in plain text", role, variable.Name)
		}
	}
}
