// The true state, each agent's mind, and the specification.
import { byId, element, hint, valuesText } from './dom.js';

const MANY_VALUES = 12;
const FEW_AGENTS = 2;

const STATUSES = {
  open: ['open', ''],
  satisfied: ['met', 'good'],
  violated: ['broken', 'bad'],
  notDetermined: ['not determined', ''],
  hidden: ['hidden', ''],
};

const opened = new Map();

const formula = ([label, tone], text, origin) => element('li', {}, element('span', { className: `badge ${tone}` }, label),
  element('code', {}, origin ? element('small', { className: 'origin' }, origin) : '', text));

function chips(values, before, isUnseen = () => false) {
  const entries = Object.entries(values);
  return element('div', { className: `chips ${entries.length > MANY_VALUES ? 'dense' : ''}` }, entries.map(([name, value]) =>
    element('span', { className: `chip ${isUnseen(name) ? 'unseen' : ''} ${before && before[name] !== value ? 'changed' : ''}` },
      element('small', {}, name), element('b', {}, String(value)))));
}

export function showState(view, previous) {
  const isUnseen = (name) => view.agents.every((agent) => !Object.hasOwn(agent.observation, name));
  const absence = view.time < 0 ? 'Not picked yet.'
    : view.ending?.run ? 'The run above shows what it may have been.'
    : view.opponent === 'counter-strategy' ? 'Not settled. The counter-strategy picks only what is seen.'
    : 'Hidden while you are the agent.';
  byId('state').replaceChildren(...(view.state
    ? [chips(view.state, previous?.state, isUnseen), hint(Object.keys(view.state).some(isUnseen) && `Dashed: hidden from ${view.agents.length > 1 ? 'all agents' : 'the agent'}.`)]
    : [element('div', { className: 'veil' }, absence)]));
}

function possibleStates({ count, states, values }, state) {
  if (Object.keys(values).length === 0) {
    return [hint('It sees the whole state.')];
  }
  const isActual = (candidate) => state && Object.entries(candidate).every(([name, value]) => state[name] === value);
  const short = states.length > 0 && states.length * Object.keys(values).length <= 2 * MANY_VALUES;
  return short
    ? [element('ul', { className: 'worlds' }, states.map((candidate) => element('li', { className: isActual(candidate) ? 'actual' : '' }, valuesText(candidate))))]
    : [chips(values), hint(count !== '1' && 'The values that each hidden variable may have.')];
}

function countText(count) {
  return count === '1' ? '1 state' : `${count.length > 12 ? `about 10^${count.length - 1}` : Number(count).toLocaleString('en')} states`;
}

function knowledge(view) {
  const truth = (holds) => (holds === null ? STATUSES.notDetermined : holds ? ['yes', 'good'] : ['no', '']);
  const entries = view.knowledge.length > MANY_VALUES ? view.knowledge.toSorted((a, b) => b.holds - a.holds) : view.knowledge;
  return entries.length === 0 ? [] : [
    element('h3', {}, 'Knowledge'),
    element('ul', { className: 'formulas', id: 'knowledge' }, entries.map((entry) => formula(truth(entry.holds), entry.formula))),
  ];
}

function doing({ picked, protocol }) {
  const action = picked ?? protocol?.allows;
  return action ? [element('h3', {}, picked ? 'Has picked' : 'Its protocol allows'), element('div', { className: 'chips' }, element('b', { className: 'chip' }, action))] : [];
}

function registers({ protocol }, before) {
  return Object.keys(protocol?.registers ?? {}).length > 0
    ? [element('h3', {}, 'Its registers, after this step'), chips(protocol.registers, before?.protocol?.registers)]
    : [];
}

function agentPanel(agent, index, view, previous) {
  const you = view.role === 'agent' && view.agents.length === 1;
  const content = [
    element('h3', {}, you ? 'You see' : 'Sees'),
    Object.keys(agent.observation).length > 0 ? chips(agent.observation, previous?.agents[index]?.observation) : hint('Nothing.'),
    element('h3', {}, `${you ? 'You think' : 'Thinks'} possible: ${countText(agent.possible.count)}`),
    ...possibleStates(agent.possible, view.state),
    ...(view.agents.length === 1 ? knowledge(view) : []),
    ...doing(agent),
    ...registers(agent, previous?.agents[index]),
  ];
  if (view.agents.length === 1) {
    return element('div', { className: 'agent' }, content);
  }
  const summary = element('summary', {}, `${agent.name} · ${countText(agent.possible.count)}`);
  const open = opened.get(agent.name) ?? (index === 0 || view.agents.length <= FEW_AGENTS);
  return element('details', { className: 'agent', open, ontoggle: (event) => opened.set(agent.name, event.target.open) }, summary, content);
}

export function showAgents(view, previous) {
  byId('agents-title').textContent = view.agents.length === 1 ? `Agent: ${view.agents[0].name}` : 'Agents';
  byId('agents').replaceChildren(...(view.time < 0
    ? [element('div', { className: 'veil' }, 'Nothing seen yet.')]
    : [...view.agents.map((agent, index) => agentPanel(agent, index, view, previous)), ...(view.agents.length > 1 ? knowledge(view) : [])]));
}

export function showSpec(view) {
  const standing = (item) => (item.status === 'open' && item.onLoop === false ? ['fails on this loop', 'bad']
    : item.status === 'open' && view.opponent === 'random' ? ['not broken', '']
    : STATUSES[item.status]);
  byId('spec').replaceChildren(...(view.spec.length > 0
    ? view.spec.map((item) => formula(standing(item), item.formula, item.origin))
    : [element('li', { className: 'hint' }, 'There is none.')]));
}
