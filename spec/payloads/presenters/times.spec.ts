import { expect } from 'chai';
import fc from 'fast-check';
import { definePresenter } from '../../../lib/payloads/index.js';
import { holds } from '../../support/property.js';

describe('a date-time field', () => {
  const Event = definePresenter('Event', ({ field }) => field('at', { type: 'date-time' }));
  const shown = (at) => Event.present({ at }, 1).at;

  it('is written as JSON writes it, in any year', () => {
    const usual = fc.date({ min: new Date(-1), max: new Date('+010000-01-01'), noInvalidDate: true });
    return holds(2000, [fc.oneof(usual, fc.date({ noInvalidDate: true }))], (at) =>
      expect(shown(at)).to.equal(at.toJSON()),
    );
  });

  it('keeps the text of a date that writes its own zone', () => {
    class Zoned extends Date {
      toISOString = () => '1970-01-01T01:00:00.000+01:00';
    }
    expect(shown(new Zoned(0))).to.equal('1970-01-01T01:00:00.000+01:00');
  });
});
