import { expect } from 'chai';
import { defineScenarios } from '../../lib/testing/index.js';

describe('defineScenarios', () => {
  it('refuses missing and invalid options', () => {
    const start = () => {};
    expect(() => defineScenarios({ scenarios: {} })).to.throw('needs start');
    expect(() => defineScenarios({ start })).to.throw('needs scenarios');
    expect(() => defineScenarios({ start, scenarios: { a: 'GET /' } })).to.throw('The scenario "a" is');
    expect(() => defineScenarios({ start, scenarios: {}, ignore: 'id' })).to.throw('a list of names');
  });
});
