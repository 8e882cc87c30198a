// The request as a form: a row for each value and a group for each object. It knows no kind of job.

import { element } from "./dom.js";
import { isObject, isTable, parseValue, pointer, put, valueText } from "./values.js";

const MOST_GROUPS = 50;

export class Fields {
  /** Faults in what is typed, which the request cannot hold, by pointer. */
  unreadable = new Map();
  #places = new Map();
  #ids = 0;

  /** `hooks`: changing() before a change of shape, changed(), upload(steps), describe(datasetId). */
  constructor(box, hooks) {
    Object.assign(this, { box, hooks });
  }

  show(request, focused) {
    this.request = request;
    this.unreadable.clear();
    this.#places.clear();
    this.box.replaceChildren(this.#group(request, []));
    if (focused) this.focus(pointer(focused));
  }

  focus(place) {
    this.#nearest(place).control.focus();
  }

  /** Each at its field, or at the nearest group if the field is not there. */
  mark(errors) {
    for (const { control, fault } of this.#places.values()) {
      control.removeAttribute("aria-invalid");
      fault.replaceChildren();
      fault.hidden = true;
    }
    for (const error of errors) {
      const { control, fault, steps } = this.#nearest(error.pointer);
      const below = error.pointer.slice(pointer(steps).length + 1).replaceAll("/", ".");
      fault.append(element("div", {}, below ? `${below}: ${error.detail}` : error.detail));
      fault.hidden = false;
      if (control.tagName === "INPUT") control.setAttribute("aria-invalid", "true");
    }
  }

  #nearest(place) {
    while (!this.#places.has(place)) place = place.slice(0, Math.max(place.lastIndexOf("/"), 0));
    return this.#places.get(place);
  }

  #register(steps, control) {
    const fault = element("div", { className: "fault", id: `fault-${++this.#ids}`, hidden: true });
    control.setAttribute("aria-describedby", fault.id);
    this.#places.set(pointer(steps), { control, fault, steps });
    return fault;
  }

  #member(parent, steps) {
    const value = parent[steps.at(-1)];
    const isGroup = Array.isArray(value) ? value.some(isObject) && value.length <= MOST_GROUPS : isObject(value);
    return isGroup ? this.#group(value, steps, parent) : this.#field(parent, steps);
  }

  #group(node, steps, parent) {
    const path = steps.join(".") || "the request";
    const members = element("div", { className: "members" });
    members.append(...Object.keys(node).map((name) => this.#member(node, [...steps, name])));
    const add = quiet(parent ? "+" : "+ Add a field", `Add to ${path}`, () => this.#add(node, steps, members));
    const fault = this.#register(steps, add);
    const group = element("div", { className: "group", role: "group", "aria-label": path });
    if (!parent) {
      group.append(fault, members, add);
      return group;
    }
    const isData = isTable(node) && steps.at(-1) !== "labels";
    const upload = isData && quiet("Upload", `Upload a file for ${path}`, () => this.hooks.upload(steps));
    const head = element("div", { className: "head" }, element("b", {}, steps.at(-1)), upload, add, this.#remover(parent, steps));
    const about = isData && element("p", { className: "note" }, this.hooks.describe(node.dataset));
    group.append(...[head, about, fault, members].filter(Boolean));
    return group;
  }

  #field(parent, steps) {
    const name = steps.at(-1);
    const isLabel = steps.at(-2) === "labels";
    const input = element("input", { id: `field-${++this.#ids}`, "aria-label": steps.join("."), autocapitalize: "off", spellcheck: false });
    input.value = isLabel ? parent[name] : valueText(parent[name]);
    input.oninput = () => {
      this.unreadable.delete(pointer(steps));
      try {
        put(parent, name, isLabel ? input.value : parseValue(input.value));
      } catch (error) {
        put(parent, name, input.value);
        this.unreadable.set(pointer(steps), { pointer: pointer(steps), field: steps.join("."), detail: error.message });
      }
      this.hooks.changed();
    };
    input.onkeydown = (event) => {
      if (event.key === "Enter" && isObject(parent[name])) this.show(this.request, steps);
    };
    const label = element("label", { htmlFor: input.id }, name);
    return element("div", { className: "field" }, label, input, this.#remover(parent, steps), this.#register(steps, input));
  }

  #remover(parent, steps) {
    const remove = () => (Array.isArray(parent) ? parent.splice(steps.at(-1), 1) : delete parent[steps.at(-1)]);
    return quiet("×", `Remove ${steps.join(".")}`, () => this.#reshape(remove, steps.slice(0, -1)));
  }

  #add(node, steps, members) {
    if (Array.isArray(node)) return this.#reshape(() => node.push(structuredClone(node.at(-1))), [...steps, node.length]);
    const input = element("input", { placeholder: "name, then Enter", "aria-label": "Name of the new field", autocapitalize: "off" });
    const row = element("div", { className: "field" }, element("span", { className: "note" }, "New field"), input);
    input.onkeydown = (event) => {
      const name = input.value.trim();
      if (event.key === "Escape") this.show(this.request, steps);
      if (event.key !== "Enter" || !name) return;
      this.#reshape(() => Object.hasOwn(node, name) || put(node, name, name === "labels" ? {} : ""), [...steps, name]);
    };
    members.append(row);
    return input.focus();
  }

  #reshape(change, focused) {
    this.hooks.changing();
    change();
    this.show(this.request, focused);
    this.hooks.changed();
  }
}

function quiet(text, label, onclick) {
  return element("button", { className: "quiet", "aria-label": label, title: label, onclick }, text);
}
