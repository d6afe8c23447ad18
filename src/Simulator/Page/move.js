// The move, picked variable by variable. Picks stay from one turn to the next, and the dice fill in the rest.
import { byId, element, hint, valuesText } from './dom.js';

const MOST_BUTTONS = 9;
const MOST_IN_A_ROW = 6;
const RANDOM = '';

export class MoveForm {
  #form = byId('move');
  #view = null;
  #several = false;
  #shape = null;
  #asked = 0;
  #play;
  #askOptions;

  /** `play` makes a move, and `askOptions` gives what is still legal beside some picks. */
  constructor(play, askOptions) {
    this.#play = play;
    this.#askOptions = askOptions;
    this.#form.onchange = () => this.#narrow();
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      this.submit();
    };
  }

  submit() {
    if (this.#view?.yourTurn) {
      this.#play(this.#picks());
    }
  }

  takeAction(position) {
    this.#form.querySelectorAll('.actions button')[position]?.click();
  }

  show(view) {
    const idle = view.ending ? 'The game is over. Go back to try something else.' : `Waiting for ${view.waitingFor.join(', ')}.`;
    const shape = view.yourTurn ? JSON.stringify([view.seat, view.time < 0, this.#several, view.fields.map((field) => [field.name, field.values])]) : idle;
    byId('move-card').hidden = view.role === 'spectator';
    this.#view = view;
    if (shape !== this.#shape) {
      const hadFocus = this.#form.contains(document.activeElement);
      this.#shape = shape;
      this.#form.replaceChildren(...(view.yourTurn ? this.#controls(view) : [hint(idle)]));
      if (hadFocus) {
        this.#form.querySelector('input, button')?.focus({ preventScroll: true });
      }
    }
    return view.yourTurn ? this.#narrow() : null;
  }

  #controls({ role, seat, time, fields }) {
    const [first] = fields;
    const several = role === 'agent' && this.#several;
    const switchSeveral = role === 'agent' && element('label', { className: 'hint several' },
      element('input', { type: 'checkbox', checked: several, onchange: ({ target }) => this.#setSeveral(target.checked) }),
      ' Allow several actions, and not learn which is taken');
    const action = (value, position) => element('button', { type: 'button', name: 'field-0', value: position, onclick: () => this.#play({ [first.name]: value }) },
      element('kbd', {}, position + 1), first.name === seat ? String(value) : `${first.name} = ${value}`);
    const controls = role === 'agent' && fields.length === 1 && first.values?.length <= MOST_BUTTONS && !several
      ? [element('div', { className: 'actions' }, first.values.map(action))]
      : [
        element('div', { className: 'fields' }, fields.flatMap((field, index) => this.#field(field, `field-${index}`, several))),
        element('button', { className: 'primary', id: 'submit' }, time < 0 ? 'Start' : fields.length > 0 ? 'Make the move' : 'Go on'),
        element('p', { className: 'hint preview' }),
      ];
    return [...controls, switchSeveral || ''];
  }

  #setSeveral(wanted) {
    this.#several = wanted;
    this.show(this.#view);
  }

  #field(field, name, several) {
    const label = field.kind === 'next' ? `next ${field.name}` : field.name;
    const options = field.values && [...(several ? [] : [[RANDOM, 'random']]), ...field.values.map((value, position) => [position, String(value)])];
    const choice = ([value, text]) => element('label', {}, element('input', { type: several ? 'checkbox' : 'radio', name, value, checked: value === RANDOM }), text);
    const control = !options ? element('input', { type: 'number', name, min: field.min, max: field.max, placeholder: `${field.min}..${field.max}` })
      : options.length > MOST_IN_A_ROW ? element('select', { name, multiple: several }, options.map(([value, text]) => new Option(text, value)))
      : element('div', { className: 'options', role: several ? 'group' : 'radiogroup' }, options.map(choice));
    control.ariaLabel = label;
    return [element('span', {}, label), control];
  }

  #picks() {
    const data = new FormData(this.#form);
    const picked = (field, index) => data.getAll(`field-${index}`).filter((value) => value !== RANDOM).map((value) => field.values?.[value] ?? value);
    return Object.fromEntries(this.#view.fields.map((field, index) => [field.name, picked(field, index)]).filter(([, values]) => values.length > 0));
  }

  // Strikes out the values that do not fit the other picks, and shows where the move leads once that is settled.
  async #narrow() {
    const asked = ++this.#asked;
    const picks = this.#picks();
    const options = Object.keys(picks).length === 0 ? null : await this.#askOptions(picks).catch(() => null);
    if (asked !== this.#asked) {
      return;
    }
    for (const [index, field] of (options?.fields ?? this.#view.fields).entries()) {
      for (const control of field.legal ? this.#form.querySelectorAll(`:is(input, button)[name="field-${index}"], select[name="field-${index}"] option`) : []) {
        control.disabled = control.value !== RANDOM && !control.checked && !control.selected && !field.legal.includes(field.values[control.value]);
      }
    }
    this.#form.querySelector('.preview')?.replaceChildren(options?.next ? `Leads to ${valuesText(options.next)}` : '');
  }
}
